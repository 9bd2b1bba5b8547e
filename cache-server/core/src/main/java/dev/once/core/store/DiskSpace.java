package dev.once.core.store;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.TimeUnit;

/** How much a store takes and may take. Writers ask here first, and wait if eviction is behind. */
final class DiskSpace {
  /** Above this share of the limit, writers wait. */
  private static final double STALL_SHARE = 1.05;

  /** The share of its disk's room that a store takes at most. Compaction needs the rest. */
  private static final double DISK_SHARE = 0.8;

  private static final long MAX_WAIT_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final StoreFiles files;
  private final Runnable onOverLimit;
  private volatile long maxSize;
  private long measured;

  /** Since the last measurement. */
  private long claimed;

  private long diskLimit = Long.MAX_VALUE;

  DiskSpace(StoreFiles files, long maxSize, Runnable onOverLimit) {
    this.files = files;
    this.maxSize = maxSize;
    this.onOverLimit = onOverLimit;
  }

  void setMaxSize(long bytes) {
    maxSize = bytes;
  }

  synchronized long limit() {
    return Math.min(maxSize, diskLimit);
  }

  synchronized long estimate() {
    return measured + claimed;
  }

  long measure() {
    long before;
    synchronized (this) {
      before = claimed;
    }
    long size = files.size();
    long spare = files.spareSpace();
    synchronized (this) {
      measured = size;
      claimed = Math.max(0, claimed - before);
      // On a disk that something else has filled, the store keeps what it has.
      diskLimit = spare < 0 ? Long.MAX_VALUE : (long) ((size + spare) * DISK_SHARE);
      notifyAll();
    }
    return size;
  }

  boolean isDiskFull() {
    return files.spareSpace() < 0;
  }

  /** Call it before a write. */
  void claim(long bytes) throws IOException {
    if (files.spareSpace() < bytes) {
      throw new StoreException(StoreException.Kind.FULL, "the disk is full");
    }
    awaitRoom(bytes);
  }

  private synchronized void awaitRoom(long bytes) throws IOException {
    for (long start = System.nanoTime(); estimate() > limit() * STALL_SHARE; ) {
      if (System.nanoTime() - start > MAX_WAIT_NANOS) {
        throw new StoreException(StoreException.Kind.BUSY, "eviction is behind");
      }
      onOverLimit.run();
      try {
        wait(100);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException();
      }
    }
    claimed += bytes;
    if (estimate() > limit()) {
      onOverLimit.run();
    }
  }
}
