package dev.once.server.store;

import java.io.IOException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Keeps a store's real disk use near its limit. Deleting frees nothing until RocksDB rewrites the
 * files, so this evicts well below the limit and then has the oldest files rewritten.
 */
final class Evictor implements AutoCloseable {
  /** What is kept, as a share of the limit. The rest is room for garbage between two rounds. */
  private static final double LIVE_SHARE = 0.75;

  /** Above this share of the limit, writers wait for a round to end. */
  private static final double STALL_SHARE = 1.05;

  /** Each pass rewrites the oldest quarter of the files. */
  private static final int MAX_PASSES = 5;

  private static final long PERIOD_MILLIS = 1000;

  private final Database database;
  private final Ledger ledger;
  private final Lock evicting = new ReentrantLock(true);
  private final AtomicLong estimatedSize = new AtomicLong();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread thread = new Thread(task, "evictor");
            thread.setDaemon(true);
            return thread;
          });
  private volatile long maxSize;

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the timer is shut down.
  Evictor(Database database, Ledger ledger, long maxSize) {
    this.database = database;
    this.ledger = ledger;
    this.maxSize = maxSize;
    estimatedSize.set(database.diskSize());
    timer.scheduleWithFixedDelay(this::tick, PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
  }

  void setMaxSize(long bytes) {
    maxSize = bytes;
  }

  long maxSize() {
    return maxSize;
  }

  /** Call it before a write. It blocks if writes have outrun eviction. */
  void makeRoom(long bytes) throws IOException {
    if (estimatedSize.addAndGet(bytes) > maxSize * STALL_SHARE) {
      evictIfFull();
    }
  }

  private void tick() {
    try {
      ledger.saveTouches();
      if (estimatedSize.get() > maxSize) {
        evictIfFull();
      }
    } catch (IOException e) {
      // The next write meets the same fault, and has a caller to report it to.
    }
  }

  private void evictIfFull() throws IOException {
    evicting.lock();
    try {
      if (measure() <= maxSize) {
        return;
      }
      long target = (long) (maxSize * LIVE_SHARE);
      while (ledger.evictSome(target)) {
        // In batches, so that other writers get their turn at the ledger.
      }
      for (int pass = 0; pass < MAX_PASSES && measure() > (target + maxSize) / 2; pass++) {
        database.compact();
      }
    } finally {
      evicting.unlock();
    }
  }

  private long measure() {
    long size = database.diskSize();
    estimatedSize.set(size);
    return size;
  }

  @Override
  public void close() {
    timer.shutdown();
  }
}
