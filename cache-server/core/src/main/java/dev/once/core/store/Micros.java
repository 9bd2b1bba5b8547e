package dev.once.core.store;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.atomic.AtomicLong;

/** The clock of entries' origins and uses. */
public final class Micros {
  private static final AtomicLong LATEST = new AtomicLong();

  private Micros() {}

  /** Since 1970, and later on each call whatever the system's clock does. */
  public static long now() {
    return LATEST.accumulateAndGet(
        ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now()),
        (latest, time) -> Math.max(latest + 1, time));
  }
}
