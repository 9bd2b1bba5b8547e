package dev.once.core.remote;

import dev.once.core.store.Clock;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A circuit breaker. A failure opens it, which keeps callers from waiting for the remote until that
 * has answered a probe in the background.
 */
public final class Breaker implements AutoCloseable {
  private static final long FIRST_PAUSE_MILLIS = 250;
  private static final long LONGEST_PAUSE_MILLIS = 10_000;
  private static final long LONGEST_FIRST_PAUSE_MILLIS = 60_000;

  /** Silence costs a build the whole timeout, so it is held against storage for this long. */
  private static final long PROBATION_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Clock clock;
  private final BooleanSupplier probe;
  private final Runnable onRecovery;
  private final int relapseFactor;
  private volatile @Nullable String failure;
  private volatile boolean provenSinceOutage = true;
  private long probationEnd;
  private long firstPauseMillis = FIRST_PAUSE_MILLIS;

  /** Counts outages, so that the probes of one that is over end. */
  private int outage;

  private boolean stopped;

  private Breaker(Clock clock, BooleanSupplier probe, Runnable onRecovery, int relapseFactor) {
    this.clock = clock;
    this.probe = probe;
    this.onRecovery = onRecovery;
    this.relapseFactor = relapseFactor;
    probationEnd = clock.nanos();
  }

  /** A Once server is wanted back at once however often it fails, as in a rolling restart. */
  public static Breaker forServer(Clock clock, BooleanSupplier probe, Runnable onRecovery) {
    return new Breaker(clock, probe, onRecovery, 1);
  }

  /** Storage that answers probes and fails at real work is left alone for ever longer. */
  public static Breaker forStorage(Clock clock, BooleanSupplier probe, Runnable onRecovery) {
    return new Breaker(clock, probe, onRecovery, 4);
  }

  /** Present while it is open. */
  public Optional<String> failure() {
    return Optional.ofNullable(failure);
  }

  /** Real work has succeeded. */
  public void succeeded() {
    provenSinceOutage = true;
  }

  public synchronized void open(IOException cause) {
    if (failure != null) {
      return;
    }
    boolean relapse = !provenSinceOutage;
    long asked = 0;
    if (cause instanceof StoreException known) {
      relapse |= known.kind() == StoreException.Kind.TIMEOUT && clock.nanos() - probationEnd < 0;
      asked = Math.min(known.retryAfter().toMillis(), LONGEST_FIRST_PAUSE_MILLIS);
    }
    firstPauseMillis =
        relapse
            ? Math.min(relapseFactor * firstPauseMillis, LONGEST_FIRST_PAUSE_MILLIS)
            : FIRST_PAUSE_MILLIS;
    failure = String.valueOf(cause.getMessage());
    probeAfter(Math.max(firstPauseMillis, asked), ++outage);
  }

  /** For a remote that nobody is to wait for until it has been seen to answer. */
  public synchronized void openUntilProbed() {
    failure = "no answer yet";
    probeAfter(0, ++outage);
  }

  private void probeAfter(long millis, int number) {
    clock.schedule(
        Duration.ofMillis(millis),
        () -> {
          if (lasts(number) && !retry()) {
            probeAfter(
                Math.max(FIRST_PAUSE_MILLIS, Math.min(millis + millis / 4, LONGEST_PAUSE_MILLIS)),
                number);
          }
        });
  }

  private synchronized boolean lasts(int number) {
    return !stopped && failure != null && outage == number;
  }

  /** Probes now, if it is open. Returns whether the remote may be used. */
  public boolean retry() {
    if (failure != null && probe.getAsBoolean() && endOutage()) {
      onRecovery.run();
    }
    return failure == null;
  }

  /** Returns false if another probe has done so first. */
  private synchronized boolean endOutage() {
    if (failure == null) {
      return false;
    }
    failure = null;
    provenSinceOutage = false;
    probationEnd = clock.nanos() + PROBATION_NANOS;
    return true;
  }

  /** Ends the probes. */
  @Override
  public synchronized void close() {
    stopped = true;
  }
}
