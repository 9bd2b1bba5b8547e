package dev.once.core.store;

import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Keeps a store's real disk use near its limit. Deleting frees nothing until RocksDB rewrites the
 * files, so this evicts well below the limit and then has the oldest files rewritten.
 */
final class Evictor {
  /** What is kept, as a share of the limit. The rest is room for garbage between two rounds. */
  private static final double LIVE_SHARE = 0.75;

  /** A round ends when the files are down to this share of the limit. */
  private static final double GOAL_SHARE = 0.875;

  /** Enough to rewrite every blob file. */
  private static final int MAX_PASSES = (int) (1 / RocksHandles.COLLECTED_SHARE) + 2;

  /** The most that a round evicts beyond its target, if the files are still too large. */
  private static final long MAX_OVERDRAFT = 2 << 20;

  private final StoreFiles files;
  private final Database database;
  private final Ledger ledger;
  private final DiskSpace space;
  private long expiredSinceCompaction;

  /** What has been used within this time is evicted by fair shares, and the rest by age alone. */
  volatile Duration protection = Duration.ZERO;

  Evictor(StoreFiles files, Database database, Ledger ledger, DiskSpace space) {
    this.files = files;
    this.database = database;
    this.ledger = ledger;
    this.space = space;
  }

  void evictIfFull() throws IOException {
    if (space.measure() <= space.limit()) {
      return;
    }
    files.deleteDamaged();
    long limit = space.limit();
    if (space.measure() <= limit) {
      return;
    }
    evictTo((long) (limit * LIVE_SHARE));
    shrinkTo((long) (limit * GOAL_SHARE), (long) (limit * LIVE_SHARE));
  }

  void evictOlderThan(Duration age) throws IOException {
    expiredSinceCompaction += evictUnusedFor(age, ledger.sizes().keySet(), Long.MAX_VALUE);
    if (expiredSinceCompaction > space.estimate() / 4) {
      shrinkTo(space.estimate() - expiredSinceCompaction / 2, Long.MAX_VALUE);
    }
  }

  private long evictUnusedFor(Duration time, Set<Tenant> tenants, long bytes) throws IOException {
    long since =
        time.isZero() ? Ledger.NOW : Micros.now() - TimeUnit.MILLISECONDS.toMicros(time.toMillis());
    return ledger.evict(tenants, bytes, since);
  }

  private void evictTo(long target) throws IOException {
    long builds = FairShares.fitBuilds(ledger, space.limit());
    long excess = ledger.total() - target;
    if (evictUnusedFor(protection, ledger.sizes(false).keySet(), excess) < excess) {
      FairShares.ofResults(ledger).fitAll(Math.max(0, target - builds));
    }
  }

  /** Writers go on meanwhile, so each pass first evicts as much as they have added. */
  private void shrinkTo(long goal, long liveTarget) throws IOException {
    expiredSinceCompaction = 0;
    database.compact();
    for (int pass = 0; pass < MAX_PASSES && space.measure() > goal; pass++) {
      evictTo(liveTarget);
      database.collectBlobs();
    }
    if (space.measure() > space.limit() && ledger.total() <= liveTarget) {
      // The ledger's allowance for indexes is too small for these keys.
      evictTo(ledger.total() - Math.min(ledger.total() / MAX_PASSES, MAX_OVERDRAFT));
    }
  }
}
