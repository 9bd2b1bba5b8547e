package dev.once.server.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Usage;
import dev.once.server.store.Database.Change;
import dev.once.server.store.Database.Table;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/**
 * Knows the size and the last use of every entry and chunk. All writes go through here, so that an
 * item and its records change together.
 */
final class Ledger {
  /** An entry or a chunk. */
  record Item(Table table, ByteString key) {
    /** One byte for the table, then the key. */
    ByteString name() {
      return ByteString.copyFrom(new byte[] {(byte) (table == Table.ENTRIES ? 'e' : 'c')})
          .concat(key);
    }

    static Item named(ByteString name) {
      return new Item(name.byteAt(0) == 'e' ? Table.ENTRIES : Table.CHUNKS, name.substring(1));
    }
  }

  /** What an item's keys and records take in the three tables. */
  static final int OVERHEAD = 200;

  private static final int BATCH = 1000;
  private static final ByteString TOTAL = ByteString.copyFromUtf8("total");

  private final Database database;
  private final Set<Item> touched = ConcurrentHashMap.newKeySet();
  private long total;
  private long clock;

  /** Everything before this has been evicted. Starting here skips RocksDB's tombstones. */
  private ByteString oldest = ByteString.EMPTY;

  Ledger(Database database) throws IOException {
    this.database = database;
    Usage stored = read(TOTAL).orElse(Usage.getDefaultInstance());
    total = stored.getSize();
    clock = stored.getLastUse();
  }

  boolean has(Item item) throws IOException {
    return database.get(Table.USAGE, item.name()) != null;
  }

  /** Cheap: it is written with the next {@link #saveTouches}. */
  void touch(Item item) {
    touched.add(item);
  }

  synchronized void put(List<Item> items, ByteString value) throws IOException {
    List<Change> changes = new ArrayList<>();
    long growth = 0;
    for (Item item : Set.copyOf(items)) {
      growth += value.size() + OVERHEAD - forget(item, changes);
      changes.add(new Change(item.table(), item.key(), value));
      record(item, value.size() + OVERHEAD, changes);
    }
    commit(changes, growth);
  }

  synchronized void saveTouches() throws IOException {
    List<Change> changes = new ArrayList<>();
    for (Item item : List.copyOf(touched)) {
      touched.remove(item);
      long size = forget(item, changes);
      if (size > 0) {
        record(item, size, changes);
      }
    }
    if (!changes.isEmpty()) {
      commit(changes, 0);
    }
  }

  /**
   * Deletes some of the least recently used. Returns false once no more than {@code target} is
   * left.
   */
  synchronized boolean evictSome(long target) throws IOException {
    saveTouches();
    List<Change> changes = new ArrayList<>();
    long freed = 0;
    ByteString reached = oldest;
    for (ByteString place : database.keys(Table.RECENCY, oldest, BATCH)) {
      if (total - freed <= target) {
        break;
      }
      Item item = Item.named(place.substring(Long.BYTES));
      freed += forget(item, changes);
      changes.add(new Change(item.table(), item.key(), null));
      reached = place;
    }
    if (changes.isEmpty()) {
      return false;
    }
    commit(changes, -freed);
    oldest = reached;
    return true;
  }

  synchronized void clear() throws IOException {
    database.clear();
    total = 0;
  }

  /** Drops an item's records, and returns its size, or 0 if it has none. */
  private long forget(Item item, List<Change> changes) throws IOException {
    Optional<Usage> usage = read(item.name());
    if (usage.isEmpty()) {
      return 0;
    }
    changes.add(new Change(Table.RECENCY, place(usage.get().getLastUse(), item), null));
    changes.add(new Change(Table.USAGE, item.name(), null));
    return usage.get().getSize();
  }

  private void record(Item item, long size, List<Change> changes) {
    // Never backwards, whatever the system's clock does.
    clock = Math.max(clock + 1, TimeUnit.MILLISECONDS.toMicros(System.currentTimeMillis()));
    changes.add(
        new Change(
            Table.USAGE,
            item.name(),
            Usage.newBuilder().setLastUse(clock).setSize(size).build().toByteString()));
    changes.add(new Change(Table.RECENCY, place(clock, item), ByteString.EMPTY));
  }

  private void commit(List<Change> changes, long growth) throws IOException {
    changes.add(
        new Change(
            Table.USAGE,
            TOTAL,
            Usage.newBuilder().setLastUse(clock).setSize(total + growth).build().toByteString()));
    database.write(changes);
    total = total + growth;
  }

  private Optional<Usage> read(ByteString name) throws IOException {
    byte[] usage = database.get(Table.USAGE, name);
    return usage == null ? Optional.empty() : Optional.of(Usage.parseFrom(usage));
  }

  private static ByteString place(long lastUse, Item item) {
    return ByteString.copyFrom(ByteBuffer.allocate(Long.BYTES).putLong(lastUse).array())
        .concat(item.name());
  }
}
