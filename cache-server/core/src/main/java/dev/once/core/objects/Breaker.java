package dev.once.core.objects;

import dev.once.core.store.StoreException;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps callers from waiting for storage that has failed, until it has answered a probe in the
 * background. Storage that answers probes and fails at real work is left alone for ever longer.
 */
public final class Breaker implements AutoCloseable {
  private static final long FIRST_PAUSE_MILLIS = 250;
  private static final long LONGEST_OUTAGE_PAUSE_MILLIS = 10_000;
  private static final long LONGEST_PAUSE_MILLIS = 60_000;

  /** Silence costs a build the whole timeout, so it is held against the storage for this long. */
  private static final long PROBATION_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final ObjectStore store;
  private final Runnable onRecovery;
  private final SlowLookups slowLookups;
  private volatile @Nullable String failure;
  private volatile boolean provenSinceOutage = true;
  private long probationEnd = System.nanoTime();
  private long pauseMillis = FIRST_PAUSE_MILLIS;

  /** Counts outages, so that the thread of one that is over ends. */
  private int outage;

  private boolean closed;

  public Breaker(ObjectStore store, Runnable onRecovery) {
    slowLookups = new SlowLookups(store.timeout);
    this.store = store;
    this.onRecovery = onRecovery;
  }

  /** Present while it is open. */
  public Optional<String> failure() {
    return Optional.ofNullable(failure);
  }

  public void succeeded() {
    provenSinceOutage = true;
  }

  /**
   * Notes a lookup that has just been answered, and how much time it saves. If lookups have become
   * too slow, it opens and returns why.
   */
  public Optional<StoreException> weigh(long startNanos, Duration saved) {
    long end = System.nanoTime();
    if (!slowLookups.isTooMuch(startNanos, end, saved)) {
      return Optional.empty();
    }
    StoreException slow =
        new StoreException(
            StoreException.Kind.TIMEOUT,
            "lookups take "
                + TimeUnit.NANOSECONDS.toMillis(end - startNanos)
                + " ms, which is more than they save");
    open(slow);
    return Optional.of(slow);
  }

  public synchronized void open(IOException cause) {
    if (failure != null) {
      return;
    }
    failure = String.valueOf(cause.getMessage());
    boolean silent = false;
    long asked = 0;
    if (cause instanceof StoreException known) {
      silent = known.kind() == StoreException.Kind.TIMEOUT;
      asked = known.retryAfter().toMillis();
    }
    boolean relapse = !provenSinceOutage || (silent && System.nanoTime() - probationEnd < 0);
    pauseMillis = Math.min(relapse ? 4 * pauseMillis : FIRST_PAUSE_MILLIS, LONGEST_PAUSE_MILLIS);
    long firstPause = Math.max(pauseMillis, Math.min(asked, LONGEST_PAUSE_MILLIS));
    int number = ++outage;
    Threads.named("reconnect").newThread(() -> probeUntilItAnswers(number, firstPause)).start();
  }

  private void probeUntilItAnswers(int number, long firstPause) {
    try {
      for (long pause = firstPause;
          ;
          pause = Math.min(pause + pause / 4, LONGEST_OUTAGE_PAUSE_MILLIS)) {
        Thread.sleep(pause);
        if (!lasts(number)) {
          return;
        }
        retry();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized boolean lasts(int number) {
    return !closed && failure != null && outage == number;
  }

  /** Probes now, if it is open. */
  public void retry() {
    if (failure == null) {
      return;
    }
    try {
      store.probe();
    } catch (IOException e) {
      if (StoreException.isOutage(e)) {
        return;
      }
    }
    synchronized (this) {
      failure = null;
      provenSinceOutage = false;
      probationEnd = System.nanoTime() + PROBATION_NANOS;
    }
    onRecovery.run();
  }

  @Override
  public synchronized void close() {
    closed = true;
  }
}
