package dev.once.core.store;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.protobuf.ByteString;
import dev.once.core.store.Database.Change;
import dev.once.core.store.Database.Row;
import dev.once.proto.v1.Balance;
import dev.once.proto.v1.Usage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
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
  /** What an item's keys and records take in the three tables, without the name of an area. */
  static final long OVERHEAD = 200;

  /** As a time of use: whenever it comes to be written. */
  static final long NOW = Long.MAX_VALUE;

  private static final int BATCH = 1000;

  /** Further uses are forgotten, as they must be while the disk is full. */
  private static final int MAX_UNSAVED_TOUCHES = 200_000;

  private static final ByteString TOTAL = ByteString.copyFromUtf8("total");

  private final Database database;
  private final StoreEvents events;
  private final Accounts accounts;
  private final Map<Item, Long> touched = new ConcurrentHashMap<>();
  private volatile long total;
  private volatile long tenantsSince;
  private volatile long clock;

  Ledger(Database database, StoreEvents events) {
    this.database = database;
    this.events = events;
    accounts = new Accounts(database);
  }

  /** Opens the database, anew if it was open. */
  synchronized void open() throws IOException {
    database.open();
    byte[] row = database.get(Table.USAGE, TOTAL);
    Balance stored = row == null ? Balance.getDefaultInstance() : Balance.parseFrom(row);
    total = stored.getSize();
    clock = Math.max(clock, stored.getLastUse());
    tenantsSince = row == null ? 1 : stored.getTenantsSince();
    accounts.load();
    if (tenantsSince == 0) {
      tenantsSince = Micros.now();
      Batch batch = new Batch(accounts.recount());
      if (database.writeFailure().isEmpty()) {
        batch.commit();
      }
    }
  }

  long total() {
    return total;
  }

  /** Entries written before this may have their chunks among the default tenant's. */
  long tenantsSince() {
    return tenantsSince;
  }

  Map<Tenant, Long> sizes() {
    return accounts.sizes();
  }

  /** Of the tenants that hold builds, or else of those that hold results. */
  Map<Tenant, Long> sizes(boolean ofBuilds) {
    return Maps.filterKeys(sizes(), tenant -> tenant.holdsBuilds() == ofBuilds);
  }

  long size(Tenant tenant) {
    return accounts.of(tenant).getSize();
  }

  /**
   * The last use of the tenant's latest item to be evicted. Items leave the database before the
   * account changes, so whoever has seen one gone must wait for the lock to learn why.
   */
  synchronized long horizon(Tenant tenant) {
    return accounts.of(tenant).getLastUse();
  }

  boolean has(Item item) throws IOException {
    return database.get(Table.USAGE, item.name()) != null;
  }

  /** Cheap: it is written with the next {@link #saveTouches}. */
  void touch(Item item, long time) {
    if (touched.size() < MAX_UNSAVED_TOUCHES) {
      // An entry's time is that of the save, so that repair finds it beyond its marks. With that
      // time a chunk would pass those of an upload that has begun since.
      long now = item.table() == Table.ENTRIES ? NOW : Math.max(clock, Micros.now());
      touched.merge(item, Math.min(time, now), Math::max);
    }
  }

  /** Stores the items, and makes the other changes with them. */
  synchronized void put(Map<Item, ByteString> items, long time, List<Change> others)
      throws IOException {
    Batch batch = new Batch(others);
    for (Map.Entry<Item, ByteString> put : items.entrySet()) {
      Item item = put.getKey();
      Usage before = batch.forget(item);
      long areaNames = 3L * (item.key().size() - Key.SIZE);
      batch.changes.add(new Change(item.table(), item.key(), put.getValue()));
      batch.record(
          item, put.getValue().size() + OVERHEAD + areaNames, Math.max(time, before.getLastUse()));
    }
    batch.commit();
  }

  synchronized void delete(Collection<Item> items, List<Change> others) throws IOException {
    Batch batch = new Batch(others);
    for (Item item : Set.copyOf(items)) {
      batch.delete(item);
    }
    batch.commit();
  }

  void saveTouches() throws IOException {
    // In batches, so that writers get their turn.
    for (int left = touched.size(); left > 0; left -= BATCH) {
      saveSomeTouches();
    }
  }

  private synchronized void saveSomeTouches() throws IOException {
    Batch batch = new Batch(List.of());
    for (Item item : Set.copyOf(touched.keySet().stream().limit(BATCH).toList())) {
      long time = requireNonNull(touched.remove(item));
      Usage before = read(item).orElse(null);
      if (before != null && before.getLastUse() < time) {
        batch.changes.add(new Change(Table.RECENCY, position(before.getLastUse(), item), null));
        batch.setUse(item, before.getSize(), time);
      }
    }
    if (!batch.changes.isEmpty()) {
      batch.commit();
    }
  }

  /**
   * Deletes about so many bytes of these tenants' least recently used items, but none that was used
   * at or after {@code time}. Links over their share go first, whenever they were used. Returns the
   * bytes that it deleted.
   */
  long evict(Set<Tenant> tenants, long bytes, long time) throws IOException {
    Debt debt = new Debt(bytes);
    if (bytes > 0 && bytes != Long.MAX_VALUE) {
      saveTouches();
      debt.bytes -= Links.evict(database, this, tenants, bytes);
    }
    for (boolean more = !tenants.isEmpty(); more && debt.bytes > 0; ) {
      saveTouches();
      more = evictSome(tenants, debt, time);
    }
    return bytes - debt.bytes;
  }

  /** Out of their turn. Returns the bytes that it deleted. */
  synchronized long evictNow(List<Item> items) throws IOException {
    long before = total;
    delete(items, List.of());
    return before - total;
  }

  Usage usageOf(Item item) throws IOException {
    return read(item).orElse(Usage.getDefaultInstance());
  }

  /** What an eviction has yet to delete. */
  private static final class Debt {
    long bytes;

    Debt(long bytes) {
      this.bytes = bytes;
    }
  }

  /** Returns whether there is more to look at. */
  private synchronized boolean evictSome(Set<Tenant> tenants, Debt debt, long time)
      throws IOException {
    Batch batch = new Batch(List.of());
    List<Duration> ages = new ArrayList<>();
    ByteString reached = accounts.firstPosition(tenants);
    int passed = 0;
    for (Use use : usesFrom(reached, BATCH)) {
      reached = use.position();
      if (debt.bytes <= 0 || use.time() >= time) {
        break;
      }
      passed++;
      Tenant owner = use.item().owner();
      if (tenants.contains(owner)) {
        debt.bytes -= batch.delete(use.item()).getSize();
        Usage.Builder account = batch.account(owner);
        account.setLastUse(Math.max(account.getLastUse(), use.time()));
        if (use.item().table() == Table.ENTRIES) {
          ages.add(Duration.of(Math.max(0, Micros.now() - use.time()), ChronoUnit.MICROS));
        }
      }
    }
    if (!batch.changes.isEmpty()) {
      batch.commit();
    }
    accounts.noteNothingBefore(tenants, reached);
    ages.forEach(events::evicted);
    return passed == BATCH;
  }

  /** An item's position in the order of eviction. */
  record Use(long time, Item item) {
    ByteString position() {
      return Ledger.position(time, item);
    }
  }

  /** In order of last use, from a position on. */
  List<Use> usesFrom(ByteString position, int limit) throws IOException {
    List<Use> uses = new ArrayList<>();
    for (Row row : database.rows(Table.RECENCY, ByteString.EMPTY, position, limit)) {
      uses.add(
          new Use(
              row.key().asReadOnlyByteBuffer().getLong(),
              Item.named(row.key().substring(Long.BYTES))));
    }
    return uses;
  }

  synchronized void clear() throws IOException {
    database.clear();
    accounts.clear();
    total = 0;
  }

  private Optional<Usage> read(Item item) throws IOException {
    byte[] usage = database.get(Table.USAGE, item.name());
    return usage == null ? Optional.empty() : Optional.of(Usage.parseFrom(usage));
  }

  private static ByteString position(long lastUse, Item item) {
    return positionAt(lastUse).concat(item.name());
  }

  static ByteString positionAt(long time) {
    return ByteString.copyFrom(ByteBuffer.allocate(Long.BYTES).putLong(time).array());
  }

  /** One write, and what it does to the sums. It is made and committed under the ledger's lock. */
  private final class Batch {
    final List<Change> changes;
    private final Map<Tenant, Usage.Builder> changedAccounts = new HashMap<>();
    private long growth;

    Batch(List<Change> others) {
      changes = new ArrayList<>(others);
    }

    Usage.Builder account(Tenant tenant) {
      return changedAccounts.computeIfAbsent(tenant, unused -> accounts.of(tenant).toBuilder());
    }

    private void grow(Item item, long bytes) {
      Usage.Builder account = account(item.owner());
      account.setSize(account.getSize() + bytes);
      growth += bytes;
    }

    /** Drops an item's records, and returns what they said. */
    Usage forget(Item item) throws IOException {
      Optional<Usage> usage = read(item);
      if (usage.isPresent()) {
        changes.add(new Change(Table.RECENCY, position(usage.get().getLastUse(), item), null));
        changes.add(new Change(Table.USAGE, item.name(), null));
        grow(item, -usage.get().getSize());
      }
      return usage.orElse(Usage.getDefaultInstance());
    }

    Usage delete(Item item) throws IOException {
      changes.add(new Change(item.table(), item.key(), null));
      return forget(item);
    }

    void record(Item item, long size, long time) {
      setUse(item, size, time);
      grow(item, size);
    }

    void setUse(Item item, long size, long time) {
      // Never backwards, even across restarts.
      long next = clock + 1;
      clock = Math.max(next, Micros.now());
      Usage usage = Usage.newBuilder().setLastUse(Math.min(time, clock)).setSize(size).build();
      ByteString position = position(usage.getLastUse(), item);
      accounts.notePosition(item.owner(), position);
      changes.add(new Change(Table.USAGE, item.name(), usage.toByteString()));
      changes.add(new Change(Table.RECENCY, position, ByteString.EMPTY));
    }

    void commit() throws IOException {
      long sum = total + growth;
      Balance.Builder balance =
          Balance.newBuilder().setLastUse(clock).setSize(sum).setTenantsSince(tenantsSince);
      changes.add(new Change(Table.USAGE, TOTAL, balance.build().toByteString()));
      changedAccounts.forEach(
          (tenant, account) -> changes.add(Accounts.row(tenant, account.build())));
      database.write(changes);
      total = sum;
      changedAccounts.forEach((tenant, account) -> accounts.set(tenant, account.build()));
    }
  }
}
