package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.core.store.Database.Change;
import dev.once.core.store.Database.Row;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.PurgeRule;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Puts uploads' chunks and entries into the ledger. A chunk that arrives ahead of its entry is
 * marked on disk, and is deleted if every upload that has it breaks or the process dies.
 */
final class StagedUploads {
  private static final ByteString MARKS = ByteString.copyFromUtf8("p");

  private final Database database;
  private final Ledger ledger;
  private final Purges purges = new Purges();

  /** The marked chunks, and the uploads that have sent each. */
  private final Map<Item, Set<Upload>> pending = new HashMap<>();

  StagedUploads(Database database, Ledger ledger) {
    this.database = database;
    this.ledger = ledger;
  }

  /** Once this returns, no upload that the purge covers is stored, however early it began. */
  synchronized void bar(PurgeRule purge) {
    purges.add(purge);
  }

  /** Stores a chunk whose entry is still to come. */
  synchronized void hold(Upload upload, Item chunk, ByteString packed, long time)
      throws IOException {
    if (!ledger.has(chunk)) {
      pending.computeIfAbsent(chunk, unused -> new HashSet<>());
    }
    Set<Upload> holders = pending.get(chunk);
    if (holders != null) {
      holders.add(upload);
    }
    if (isStored(chunk, packed)) {
      ledger.touch(chunk, time);
    } else {
      ledger.put(
          Map.of(chunk, packed),
          time,
          holders == null
              ? List.of()
              : List.of(new Change(Table.USAGE, mark(chunk), ByteString.EMPTY)));
    }
  }

  /** The bytes are compared so that an upload mends a damaged copy. */
  private boolean isStored(Item chunk, ByteString packed) {
    try {
      return ledger.has(chunk)
          && Arrays.equals(database.get(Table.CHUNKS, chunk.key()), packed.toByteArray());
    } catch (IOException damaged) {
      return false;
    }
  }

  /** Stores an entry, with those of its chunks that were not held, in one write. */
  synchronized void commit(
      List<Key> keys, Entry entry, List<Item> chunks, Map<Item, ByteString> unwritten, long time)
      throws IOException {
    if (keys.stream().anyMatch(key -> purges.cover(key, entry.getOrigin()))) {
      throw new InvalidContentException("the entry was purged while it was on its way");
    }
    Map<Item, ByteString> items = new LinkedHashMap<>();
    List<Change> unmarks = new ArrayList<>();

    for (Item chunk : chunks) {
      ByteString packed = unwritten.get(chunk);
      if (packed != null && !isStored(chunk, packed)) {
        items.put(chunk, packed);
      } else if (packed != null || ledger.has(chunk)) {
        ledger.touch(chunk, time);
      } else {
        throw new StoreException(
            StoreException.Kind.BUSY, "a chunk was evicted before the upload ended");
      }
      if (pending.containsKey(chunk)) {
        unmarks.add(new Change(Table.USAGE, mark(chunk), null));
      }
    }
    ByteString value = entry.toByteString();
    keys.forEach(key -> items.put(Item.of(key), value));
    ledger.put(items, time, unmarks);
    chunks.forEach(pending::remove);
  }

  /** Like {@link #commit}, but leaves the keys that hold something written later. */
  synchronized void commitIfLatest(
      List<Key> keys, Entry entry, List<Item> chunks, Map<Item, ByteString> unwritten, long time)
      throws IOException {
    List<Key> older = new ArrayList<>();
    for (Key key : keys) {
      byte[] stored = database.get(Table.ENTRIES, key.bytes());
      if (stored == null
          || Entry.parseFrom(stored).getOrigin().getWrittenMicros()
              <= entry.getOrigin().getWrittenMicros()) {
        older.add(key);
      }
    }
    commit(older, entry, chunks, unwritten, time);
  }

  synchronized void abandon(Upload upload, List<Item> held) throws IOException {
    List<Item> orphans = new ArrayList<>();
    for (Item chunk : held) {
      Set<Upload> holders = pending.get(chunk);
      if (holders != null && holders.remove(upload) && holders.isEmpty()) {
        pending.remove(chunk);
        orphans.add(chunk);
      }
    }
    delete(orphans);
  }

  /** Deletes what uploads left that ended with the process, or while nothing could be written. */
  synchronized void sweep() throws IOException {
    List<Item> orphans = new ArrayList<>();
    for (Row row : database.rows(Table.USAGE, MARKS, MARKS, Integer.MAX_VALUE)) {
      orphans.add(new Item(Table.CHUNKS, row.key().substring(MARKS.size())));
    }
    orphans.removeIf(pending::containsKey);
    delete(orphans);
  }

  private void delete(List<Item> chunks) throws IOException {
    if (!chunks.isEmpty()) {
      ledger.delete(
          chunks,
          chunks.stream().map(chunk -> new Change(Table.USAGE, mark(chunk), null)).toList());
    }
  }

  private static ByteString mark(Item chunk) {
    return MARKS.concat(chunk.key());
  }
}
