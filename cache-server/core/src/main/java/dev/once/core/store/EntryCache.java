package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.core.store.Database.Change;
import dev.once.proto.v1.Entry;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The entries that were lately found with all their chunks. Many agents ask for the same build's,
 * and finding one takes two or more reads of RocksDB.
 */
final class EntryCache {
  /** Of the heap, about. */
  private static final long MAX_BYTES = Math.min(6 << 20, Host.HEAP / 48);

  private static final class Known {
    final Entry entry;
    boolean wantedAgain;

    Known(Entry entry) {
      this.entry = entry;
    }
  }

  private final Map<ByteString, Known> byKey = new LinkedHashMap<>();
  private long bytes;
  private long version;

  synchronized @Nullable Entry find(Key key) {
    Known known = byKey.get(key.bytes());
    if (known == null) {
      return null;
    }
    known.wantedAgain = true;
    return known.entry;
  }

  /** Whether more than one read has lately asked for it. */
  synchronized boolean isInDemand(Key key) {
    Known known = byKey.get(key.bytes());
    return known != null && known.wantedAgain;
  }

  /** Take it before reading what is to be added. */
  synchronized long version() {
    return version;
  }

  /** Does nothing if the tables have changed since that version. */
  synchronized void add(Key key, Entry entry, long readAt) {
    // A key may be a view of a much larger message.
    if (readAt != version
        || byKey.putIfAbsent(ByteString.copyFrom(key.bytes().toByteArray()), new Known(entry))
            != null) {
      return;
    }
    bytes += weigh(entry);
    while (bytes > MAX_BYTES) {
      remove(byKey.keySet().iterator().next());
    }
  }

  /** Call it after a write, and before that is acknowledged. */
  synchronized void forget(List<Change> changes) {
    for (Change change : changes) {
      if (change.table() == Table.ENTRIES) {
        version++;
        remove(change.key());
      } else if (change.table() == Table.CHUNKS && change.value() == null) {
        clear();
        return;
      }
    }
  }

  synchronized void clear() {
    version++;
    byKey.clear();
    bytes = 0;
  }

  private void remove(ByteString key) {
    Known removed = byKey.remove(key);
    bytes -= removed == null ? 0 : weigh(removed.entry);
  }

  private static long weigh(Entry entry) {
    return 400 + 4L * entry.getSerializedSize();
  }
}
