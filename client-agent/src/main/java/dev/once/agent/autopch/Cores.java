package dev.once.agent.autopch;

import dev.once.core.store.Clock;
import dev.once.core.store.Host;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Counts the compiles that are under way, so that other work can wait for a core that the build
 * leaves idle.
 */
public final class Cores {
  /** Longer than a build takes to start its next compile. */
  private static final long QUIET_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  private static final int ROOMY = 128;

  private final int count;
  private final Clock clock;
  private final AtomicInteger taken = new AtomicInteger();
  private volatile long lastFull;

  public Cores(int count, Clock clock) {
    this.count = count;
    this.clock = clock;
    lastFull = clock.nanos() - QUIET_NANOS;
  }

  public void take() {
    taken.incrementAndGet();
  }

  public void release() {
    if (taken.get() >= count) {
      lastFull = clock.nanos();
    }
    taken.decrementAndGet();
  }

  /** Under a low limit on processes, the build may need those that such work would take. */
  public boolean allowBackgroundWork() {
    return Host.processes() >= ROOMY;
  }

  public int count() {
    return count;
  }

  /** Besides so many that are in use but not taken. */
  public boolean hasIdle(int others) {
    return taken.get() + others < count && clock.nanos() - lastFull >= QUIET_NANOS;
  }
}
