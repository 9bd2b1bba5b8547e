package dev.once.agent.cache.local;

import com.google.common.base.Suppliers;
import dev.once.core.store.Host;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.WholeEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Entries that wait in memory for the local store, so that no hit waits for that. They can all be
 * had again, and so a kill may lose them.
 */
public final class UnwrittenEntries {
  /** The most content, unpacked, of an entry that is worth holding. */
  public static final int MAX_ENTRY_SIZE = (int) Math.min(2 << 20, Host.HEAP >> 8);

  private static final long MAX_BYTES = Math.min(64 << 20, Host.HEAP / 16);
  private static final int OVERHEAD = 1024;

  /** Each is compared as an object. */
  private static final class Waiting {
    final Supplier<WholeEntry> entry;
    final long bytes;

    Waiting(Supplier<WholeEntry> entry, long size) {
      this.entry = entry;
      bytes = size + OVERHEAD;
    }
  }

  /** By the keys that they will have in the store, the oldest first. */
  private final Map<Key, Waiting> entries = new LinkedHashMap<>();

  /** Held while one is written, so that it cannot land after what has replaced or removed it. */
  private final Object writing = new Object();

  private long bytes;

  /** Returns false if there is no room. */
  public boolean add(Key key, WholeEntry entry) {
    return add(key, new Waiting(() -> entry, entry.size()));
  }

  /** The same for one that is made when it is first read or written, from about so many bytes. */
  public boolean add(Key key, Supplier<WholeEntry> maker, long size) {
    return add(key, new Waiting(Suppliers.memoize(maker::get), size));
  }

  private synchronized boolean add(Key key, Waiting entry) {
    if (bytes + entry.bytes > MAX_BYTES) {
      return false;
    }
    forget(key);
    entries.put(key, entry);
    bytes += entry.bytes;
    return true;
  }

  /** The first of the keys that is here. */
  public Optional<Map.Entry<Key, WholeEntry>> find(List<Key> keys) {
    return firstOf(keys).map(found -> Map.entry(found.getKey(), found.getValue().entry.get()));
  }

  private synchronized Optional<Map.Entry<Key, Waiting>> firstOf(List<Key> keys) {
    for (int i = 0; i < keys.size() && !entries.isEmpty(); i++) {
      Waiting entry = entries.get(keys.get(i));
      if (entry != null) {
        return Optional.of(Map.entry(keys.get(i), entry));
      }
    }
    return Optional.empty();
  }

  /** Call it before the store's entries under these keys are replaced or removed. */
  public void drop(List<Key> keys) {
    if (firstOf(keys).isPresent()) {
      synchronized (writing) {
        keys.forEach(this::forget);
      }
    }
  }

  void clear() {
    drop(keys());
  }

  private synchronized void forget(Key key) {
    Waiting entry = entries.remove(key);
    bytes -= entry == null ? 0 : entry.bytes;
  }

  private synchronized void forget(Key key, Waiting entry) {
    bytes -= entries.remove(key, entry) ? entry.bytes : 0;
  }

  private synchronized List<Key> keys() {
    return new ArrayList<>(entries.keySet());
  }

  public synchronized boolean isEmpty() {
    return entries.isEmpty();
  }

  public synchronized boolean isHalfFull() {
    return bytes > MAX_BYTES / 2;
  }

  /** Throws if the store fails, and then gives up the rest. */
  void writeTo(LocalStore store) throws IOException {
    for (Key key : keys()) {
      synchronized (writing) {
        Waiting entry = firstOf(List.of(key)).map(Map.Entry::getValue).orElse(null);
        if (entry == null) {
          continue;
        }
        try {
          store.use(
              local -> {
                local.copy(entry.entry.get().open(), List.of(key));
                return true;
              });
        } catch (InvalidContentException damaged) {
          // A call that wants it asks the remote, and reports that.
        } catch (IOException e) {
          clear();
          throw e;
        }
        forget(key, entry);
      }
    }
  }
}
