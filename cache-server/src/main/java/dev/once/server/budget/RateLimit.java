package dev.once.server.budget;

import dev.once.core.store.StoreException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Holds each token to so many calls a second. A second's worth may come at once; further calls are
 * delayed, and refused only if the delay would be long.
 */
public final class RateLimit {
  /** How a token has fared on this node since it started. */
  public record Use(String token, long calls, long delayed, long refused) {}

  private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

  /** Each may have sent a window's worth of data. */
  private static final int MAX_DELAYED = 256;

  private static final class Pace {
    /** When the calls so far would have been made, had they come at the rate. */
    long due;

    long calls;
    long delayed;
    long refused;

    Pace(long now) {
      due = now;
    }
  }

  private final int perSecond;
  private final long interval;
  private final Map<String, Pace> paces = new HashMap<>();

  public RateLimit(int perSecond) {
    this.perSecond = perSecond;
    interval = SECOND / perSecond;
  }

  public int perSecond() {
    return perSecond;
  }

  /** Returns the nanoseconds for which a call that comes now has to wait. */
  synchronized long delay(String token, long now) throws StoreException {
    Pace pace = paces.computeIfAbsent(token, unused -> new Pace(now));
    long due = (pace.due - now > 0 ? pace.due : now) + interval;
    long delay = Math.max(0, due - now - SECOND);
    pace.calls++;
    if (delay > Math.min(SECOND, MAX_DELAYED * interval)) {
      pace.refused++;
      throw new StoreException(
          StoreException.Kind.RATE,
          "the token "
              + token
              + " makes more than the "
              + perSecond
              + " calls a second of --rate-limit");
    }
    pace.due = due;
    pace.delayed += delay > 0 ? 1 : 0;
    return delay;
  }

  public synchronized List<Use> uses() {
    List<Use> uses = new ArrayList<>();
    paces.forEach(
        (token, pace) -> uses.add(new Use(token, pace.calls, pace.delayed, pace.refused)));
    return uses;
  }
}
