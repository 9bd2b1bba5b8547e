package dev.once.core.objects;

import java.time.Duration;

/**
 * Notices storage that answers within its time, but so slowly that builds are better off without
 * it.
 */
final class SlowLookups {
  /** The first may be slow for the library or the credentials that it had to wait for. */
  private static final int MAX_ROUNDS = 3;

  private final long slowNanos;

  /** Slow lookups in a row. Those that overlap count as one. */
  private int rounds;

  private long roundEnd;

  SlowLookups(Duration timeout) {
    slowNanos = timeout.toNanos() / 4;
  }

  /** Notes a lookup, and returns whether it is time to go on without the storage. */
  synchronized boolean isTooMuch(long startNanos, long endNanos, Duration saved) {
    if (endNanos - startNanos < Math.max(slowNanos, saved.toNanos())) {
      rounds = 0;
    } else if (rounds == 0 || startNanos - roundEnd >= 0) {
      rounds++;
      roundEnd = endNanos;
    }
    return rounds >= MAX_ROUNDS;
  }
}
