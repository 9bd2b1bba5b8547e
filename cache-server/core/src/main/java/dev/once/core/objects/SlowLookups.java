package dev.once.core.objects;

import dev.once.core.store.StoreException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Notices storage that answers within its time, but so slowly that builds are better off without
 * it.
 */
public final class SlowLookups {
  /** The first may be slow for the library or the credentials that it had to wait for. */
  private static final int MAX_ROUNDS = 3;

  private final long slowNanos;

  /** Slow lookups in a row. Those that overlap count as one. */
  private int rounds;

  private long roundEnd;

  public SlowLookups(Duration timeout) {
    slowNanos = timeout.toNanos() / 4;
  }

  /** Notes a lookup that has just been answered, and returns why if it is time to give up. */
  public Optional<StoreException> note(long startNanos, Duration saved) {
    long end = System.nanoTime();
    if (!isTooMuch(startNanos, end, saved)) {
      return Optional.empty();
    }
    long millis = TimeUnit.NANOSECONDS.toMillis(end - startNanos);
    return Optional.of(
        new StoreException(
            StoreException.Kind.TIMEOUT,
            "lookups take " + millis + " ms, which is more than they save"));
  }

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
