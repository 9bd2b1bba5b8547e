package dev.once.server.store;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Usage;
import dev.once.server.store.Database.Change;
import dev.once.server.store.Database.Row;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Knows the size and the last use of every entry and chunk. All writes go through here, so that an
 * item and its records change together.
 */
final class Ledger {
  /** What an item's keys and records take in the three tables. */
  static final long OVERHEAD = 200;

  /** As a time of use: whenever it comes to be written. */
  static final long NOW = Long.MAX_VALUE;

  private static final int BATCH = 1000;

  /** The sum of the sizes, and the latest use. */
  private static final ByteString TOTAL = ByteString.copyFromUtf8("total");

  /** The last use of the latest item to be evicted. */
  private static final ByteString HORIZON = ByteString.copyFromUtf8("horizon");

  private final Database database;
  private final StoreEvents events;
  private final Map<Item, Long> touched = new ConcurrentHashMap<>();
  private volatile long total;
  private volatile long horizon;
  private long clock;

  /** No item was last used before this. Starting here skips RocksDB's tombstones. */
  private long oldest;

  Ledger(Database database, StoreEvents events) {
    this.database = database;
    this.events = events;
  }

  /** Opens the database, anew if it was open. */
  synchronized void open() throws IOException {
    database.open();
    Usage stored = read(TOTAL).orElse(Usage.getDefaultInstance());
    total = stored.getSize();
    clock = Math.max(clock, stored.getLastUse());
    horizon = read(HORIZON).map(Usage::getLastUse).orElse(0L);
    oldest = 0;
  }

  long total() {
    return total;
  }

  long horizon() {
    return horizon;
  }

  boolean has(Item item) throws IOException {
    return database.get(Table.USAGE, item.name()) != null;
  }

  /** Cheap: it is written with the next {@link #saveTouches}. */
  void touch(Item item, long time) {
    touched.merge(item, time, Math::max);
  }

  /** Stores the items, and makes the other changes with them. */
  synchronized void put(Map<Item, ByteString> items, long time, List<Change> others)
      throws IOException {
    List<Change> changes = new ArrayList<>(others);
    long growth = 0;
    for (Map.Entry<Item, ByteString> put : items.entrySet()) {
      Item item = put.getKey();
      Usage before = forget(item, changes);
      long size = put.getValue().size() + OVERHEAD;
      growth += size - before.getSize();
      changes.add(new Change(item.table(), item.key(), put.getValue()));
      record(item, size, Math.max(time, before.getLastUse()), changes);
    }
    commit(changes, growth);
  }

  synchronized void delete(Collection<Item> items, List<Change> others) throws IOException {
    List<Change> changes = new ArrayList<>(others);
    long freed = 0;
    for (Item item : Set.copyOf(items)) {
      freed += forget(item, changes).getSize();
      changes.add(new Change(item.table(), item.key(), null));
    }
    commit(changes, -freed);
  }

  void saveTouches() throws IOException {
    // In batches, so that writers get their turn.
    for (int left = touched.size(); left > 0; left -= BATCH) {
      saveSomeTouches();
    }
  }

  private synchronized void saveSomeTouches() throws IOException {
    List<Change> changes = new ArrayList<>();
    for (Item item : Set.copyOf(touched.keySet().stream().limit(BATCH).toList())) {
      long time = requireNonNull(touched.remove(item));
      Usage before = read(item.name()).orElse(null);
      if (before != null && before.getLastUse() < time) {
        changes.add(new Change(Table.RECENCY, place(before.getLastUse(), item), null));
        record(item, before.getSize(), time, changes);
      }
    }
    if (!changes.isEmpty()) {
      commit(changes, 0);
    }
  }

  /**
   * Deletes some of the least recently used, while more than {@code target} is left or they were
   * last used before {@code expiry}. Returns false if there were none.
   */
  synchronized boolean evictSome(long target, long expiry) throws IOException {
    List<Change> changes = new ArrayList<>();
    List<Duration> ages = new ArrayList<>();
    long freed = 0;
    long reached = oldest;
    for (Use use : usesFrom(timeKey(oldest), total > target || expiry > oldest ? BATCH : 0)) {
      if (total - freed <= target && use.time() >= expiry) {
        break;
      }
      reached = use.time();
      freed += forget(use.item(), changes).getSize();
      changes.add(new Change(use.item().table(), use.item().key(), null));
      if (use.item().table() == Table.ENTRIES) {
        ages.add(Duration.of(Math.max(0, Micros.now() - use.time()), ChronoUnit.MICROS));
      }
    }
    if (changes.isEmpty()) {
      return false;
    }
    long newHorizon = Math.max(horizon, reached);
    changes.add(new Change(Table.USAGE, HORIZON, usage(newHorizon, 0)));
    commit(changes, -freed);
    oldest = reached;
    horizon = newHorizon;
    ages.forEach(events::evicted);
    return true;
  }

  /** An item's place in the order of eviction. */
  record Use(long time, Item item) {
    ByteString place() {
      return Ledger.place(time, item);
    }
  }

  /** In order of last use, from a place on. */
  List<Use> usesFrom(ByteString place, int limit) throws IOException {
    List<Use> uses = new ArrayList<>();
    for (Row row : database.rows(Table.RECENCY, ByteString.EMPTY, place, limit)) {
      uses.add(
          new Use(
              row.key().asReadOnlyByteBuffer().getLong(),
              Item.named(row.key().substring(Long.BYTES))));
    }
    return uses;
  }

  synchronized void clear() throws IOException {
    database.clear();
    total = 0;
    horizon = 0;
  }

  /** Drops an item's records, and returns what they said. */
  private Usage forget(Item item, List<Change> changes) throws IOException {
    Optional<Usage> usage = read(item.name());
    if (usage.isPresent()) {
      changes.add(new Change(Table.RECENCY, place(usage.get().getLastUse(), item), null));
      changes.add(new Change(Table.USAGE, item.name(), null));
    }
    return usage.orElse(Usage.getDefaultInstance());
  }

  private void record(Item item, long size, long time, List<Change> changes) {
    // Never backwards, even across restarts.
    clock = Math.max(clock + 1, Micros.now());
    long lastUse = Math.min(time, clock);
    oldest = Math.min(oldest, lastUse);
    changes.add(new Change(Table.USAGE, item.name(), usage(lastUse, size)));
    changes.add(new Change(Table.RECENCY, place(lastUse, item), ByteString.EMPTY));
  }

  private synchronized void commit(List<Change> changes, long growth) throws IOException {
    changes.add(new Change(Table.USAGE, TOTAL, usage(clock, total + growth)));
    database.write(changes);
    total = total + growth;
  }

  private Optional<Usage> read(ByteString name) throws IOException {
    byte[] usage = database.get(Table.USAGE, name);
    return usage == null ? Optional.empty() : Optional.of(Usage.parseFrom(usage));
  }

  private static ByteString usage(long lastUse, long size) {
    return Usage.newBuilder().setLastUse(lastUse).setSize(size).build().toByteString();
  }

  private static ByteString place(long lastUse, Item item) {
    return timeKey(lastUse).concat(item.name());
  }

  private static ByteString timeKey(long time) {
    return ByteString.copyFrom(ByteBuffer.allocate(Long.BYTES).putLong(time).array());
  }
}
