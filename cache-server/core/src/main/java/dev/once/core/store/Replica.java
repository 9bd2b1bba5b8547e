package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Predicate;

/**
 * A store as one of several copies. The latest write stands whatever the order of arrival, a
 * deletion is an entry too, and copying is no use.
 */
public final class Replica implements Store {
  /** An entry, and its position in the order of last use. */
  public record Holding(Key key, Entry entry, long lastUse, ByteString position) {}

  /**
   * Some holdings, in order.
   *
   * @param next the position to go on from
   */
  public record Page(List<Holding> holdings, ByteString next, boolean last) {}

  private static final int PAGE_SIZE = 500;

  private final RocksStore disk;
  private final Database database;
  final Ledger ledger;
  private volatile BiPredicate<Key, Origin> purged = (key, origin) -> false;

  Replica(RocksStore disk, Database database, Ledger ledger) {
    this.disk = disk;
    this.database = database;
    this.ledger = ledger;
  }

  /** Entries that match are neither served nor passed on, whenever and however they came. */
  public void hide(BiPredicate<Key, Origin> purged) {
    this.purged = purged;
  }

  public ListResponse list(ListRequest request) throws IOException {
    return disk.list(request, purged);
  }

  public long purge(PurgeRule purge, Predicate<Key> counted) throws IOException {
    return disk.purge(purge, counted);
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    return disk.get(keys, purged);
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    long lastUse = entry.getOrigin().getLastUseMicros();
    return disk.put(
        keys,
        entry.toBuilder().setOrigin(entry.getOrigin().toBuilder().clearLastUseMicros()).build(),
        lastUse == 0 ? Ledger.NOW : lastUse,
        true);
  }

  /** Drops this copy alone. */
  @Override
  public void remove(List<Key> keys) throws IOException {
    disk.remove(keys);
  }

  /**
   * Whether another node's entry would be worth having. One that this node has counts as used when
   * that one was, and one that it would already have evicted is declined.
   */
  public boolean wants(Key key, long written, long lastUse) throws IOException {
    Optional<Entry> held = disk.find(key);
    if (held.isPresent() && held.get().getOrigin().getWrittenMicros() >= written) {
      disk.touch(key, held.get(), lastUse);
      return false;
    }
    return held.isPresent() || lastUse > ledger.horizon(Tenant.of(key));
  }

  /**
   * The holdings from a position on, the least recently used first. Purged ones are deleted
   * instead.
   */
  public Page page(ByteString from) throws IOException {
    List<Ledger.Use> uses = ledger.usesFrom(from, PAGE_SIZE);
    List<Holding> holdings = new ArrayList<>();
    for (Ledger.Use use : uses) {
      if (use.item().table() != Table.ENTRIES) {
        continue;
      }
      Key key = new Key(use.item().key());
      Optional<Entry> entry = disk.find(key);
      if (entry.isPresent() && purged.test(key, entry.get().getOrigin())) {
        disk.remove(List.of(key));
      } else if (entry.isPresent()) {
        holdings.add(new Holding(key, entry.get(), use.time(), use.position()));
      }
    }
    ByteString next =
        uses.isEmpty()
            ? from
            : uses.get(uses.size() - 1).position().concat(ByteString.copyFrom(new byte[1]));
    return new Page(holdings, next, uses.size() < PAGE_SIZE);
  }

  /** The position from which {@link #page} gives all that was used or written since a time. */
  public static ByteString positionAt(long micros) {
    return Ledger.positionAt(micros);
  }

  /** What this copy holds under a key, a mark of a deletion included. That is no use of it. */
  public Optional<Download> peek(Key key) throws IOException {
    return disk.find(key).map(entry -> disk.open(key, entry));
  }

  /** For copying to another node, with the time of its last use. */
  public Download open(Holding holding) {
    Entry entry = holding.entry();
    return disk.open(
        holding.key(),
        entry.toBuilder()
            .setOrigin(entry.getOrigin().toBuilder().setLastUseMicros(holding.lastUse()))
            .build());
  }

  /** Drops a holding that its owners have, unless it has been replaced meanwhile. */
  public void release(Holding holding) throws IOException {
    removeIf(holding.key(), holding.entry()::equals);
  }

  /** No write comes between the test and the removal. */
  public void removeIf(Key key, Predicate<Entry> condition) throws IOException {
    synchronized (ledger) {
      if (disk.find(key).filter(condition).isPresent()) {
        disk.remove(List.of(key));
      }
    }
  }

  public long estimateEntries() throws IOException {
    return database.countRows(Table.ENTRIES);
  }
}
