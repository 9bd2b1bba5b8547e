package dev.once.agent.autopch;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Counts the compiles that are under way, so that a PCH can wait for a core that the build leaves
 * idle.
 */
public final class Cores {
  /** Longer than a build takes to start its next compile. */
  private static final long QUIET_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  private final int count = Runtime.getRuntime().availableProcessors();
  private final AtomicInteger taken = new AtomicInteger();
  private volatile long lastFull = System.nanoTime() - QUIET_NANOS;

  public void take() {
    taken.incrementAndGet();
  }

  public void release() {
    if (taken.get() >= count) {
      lastFull = System.nanoTime();
    }
    taken.decrementAndGet();
  }

  public int count() {
    return count;
  }

  boolean hasIdle() {
    return hasIdle(0);
  }

  /** Besides so many that are in use but not taken. */
  public boolean hasIdle(int others) {
    return taken.get() + others < count && System.nanoTime() - lastFull >= QUIET_NANOS;
  }
}
