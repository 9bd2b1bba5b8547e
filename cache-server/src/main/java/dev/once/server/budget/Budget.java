package dev.once.server.budget;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.StoreException;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Bytes that jobs share. A job that does not fit waits, without a thread. The more a token or a
 * connection holds, the more it has to leave free, so there is nearly always room for another.
 */
final class Budget {
  /** Up to this much may use the last eighth, so that large transfers cannot shut out the rest. */
  private static final long SMALL = 160 << 10;

  /** A caller may always have this many jobs waiting, however long the queue. */
  private static final int FEW_WAITING = 8;

  /** A holder that stands still for this long gives way; to its own token, after twice as long. */
  private static final long GIVE_WAY_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** What one caller or one connection has. */
  static final class Share {
    long bytes;
    int reservations;
    int waiting;
  }

  record Shares(Share caller, Share connection) {}

  private static final Comparator<Reservation> LEAST_HELD =
      Comparator.<Reservation>comparingLong(reservation -> sharesOf(reservation).caller().bytes)
          .thenComparingLong(reservation -> sharesOf(reservation).connection().bytes);

  private final long size;
  private final int maxWaiting;
  private final Map<Object, Share> shares = new HashMap<>();
  private final Set<Reservation> reservations = new HashSet<>();
  private final Set<Reservation> waiting = new LinkedHashSet<>();
  private long taken;

  /**
   * One reservation at a time may take what it likes. So one that is larger than the budget gets
   * its turn, and jobs that each hold a part of what they need cannot block each other for good.
   */
  private @Nullable Reservation overdrawn;

  Budget(long size, int maxWaiting) {
    this.size = size;
    this.maxWaiting = maxWaiting;
  }

  synchronized long taken() {
    return taken;
  }

  synchronized int countWaiting() {
    return waiting.size();
  }

  synchronized boolean tryTake(Reservation reservation, Reservation.Use use, long bytes) {
    long more = bytes - reservation.holds(use);
    if (more <= 0 || reservation.closed || reservation.equals(overdrawn)) {
      return true;
    }
    enrol(reservation);
    if (fits(reservation, more)) {
      change(reservation, use, more);
      return true;
    } else if (overdrawn == null) {
      overdrawn = reservation;
      return true;
    }
    return false;
  }

  synchronized boolean tryTakeSpare(Reservation reservation, Reservation.Use use, long bytes) {
    long more = bytes - reservation.holds(use);
    if (reservation.closed || taken + more > size / 4) {
      return false;
    }
    enrol(reservation);
    change(reservation, use, Math.max(0, more));
    return true;
  }

  private boolean fits(Reservation reservation, long more) {
    return fitsCaller(reservation, more)
        && (more <= SMALL || sharesOf(reservation).connection().bytes <= size - taken - more);
  }

  private boolean fitsCaller(Reservation reservation, long more) {
    long left = size - taken - more;
    long held = sharesOf(reservation).caller().bytes;
    return more <= SMALL ? held <= 4 * left : left >= size / 8 && held <= 3 * left;
  }

  synchronized void await(Reservation reservation, OverBudget overBudget) throws StoreException {
    if (tryTake(reservation, overBudget.use, overBudget.bytes)) {
      reservation.job.resume();
      return;
    }
    Share caller = sharesOf(reservation).caller();
    if (waiting.size() >= maxWaiting && caller.waiting >= FEW_WAITING) {
      throw new StoreException(StoreException.Kind.BUSY, "too many transfers are waiting");
    }
    reservation.awaited = overBudget;
    reservation.waitingSince = reservation.job.nanosNow();
    caller.waiting++;
    waiting.add(reservation);
  }

  synchronized boolean stopWaiting(Reservation reservation) {
    boolean waited = waiting.remove(reservation);
    if (waited) {
      sharesOf(reservation).caller().waiting--;
      reservation.awaited = null;
    }
    return waited;
  }

  synchronized void reduce(Reservation reservation, Reservation.Use use, long bytes) {
    if (reservation.holds(use) > bytes) {
      change(reservation, use, bytes - reservation.holds(use));
      grant();
    }
  }

  synchronized void passOverdraftOn(Reservation reservation) {
    if (reservation.equals(overdrawn)) {
      overdrawn = null;
      grant();
    }
  }

  synchronized void close(Reservation reservation) {
    reservation.closed = true;
    if (!reservations.remove(reservation)) {
      return;
    }
    for (Reservation.Use use : List.copyOf(reservation.held.keySet())) {
      change(reservation, use, -reservation.holds(use));
    }
    leave(reservation.job.caller);
    leave(reservation.job.connectionShareOwner());
    if (reservation.equals(overdrawn)) {
      overdrawn = null;
    }
    grant();
  }

  /** Those who hold least go first. Among equals the latest does, since a crowd came earlier. */
  private void grant() {
    while (true) {
      Reservation next = null;
      for (Reservation reservation : waiting) {
        if ((overdrawn == null || fits(reservation, wanted(reservation)))
            && (next == null || LEAST_HELD.compare(reservation, next) <= 0)) {
          next = reservation;
        }
      }
      if (next == null) {
        return;
      }
      OverBudget overBudget = requireNonNull(next.awaited);
      stopWaiting(next);
      tryTake(next, overBudget.use, overBudget.bytes);
      next.job.resume();
    }
  }

  /**
   * The jobs to cut off, because their clients stand still while others wait for what they hold. A
   * connection that waits only for its own transfers displaces no one, and a caller that holds less
   * than the average is never displaced.
   */
  synchronized List<Job> findInTheWay() {
    List<Reservation> blocked =
        waiting.stream()
            .filter(reservation -> !fitsCaller(reservation, wanted(reservation)))
            .toList();
    if (blocked.isEmpty()) {
      return List.of();
    }
    Shares first = sharesOf(Collections.min(blocked, LEAST_HELD));
    long callers =
        reservations.stream().map(reservation -> reservation.job.caller).distinct().count();
    long fairShare = Math.max(first.caller().bytes, taken / callers);
    Map<Reservation, Long> still = new HashMap<>();
    for (Reservation reservation : reservations) {
      Shares held = sharesOf(reservation);
      long nanos = reservation.job.nanosWithoutProgress();
      if (held.caller().bytes >= fairShare
          && !held.connection().equals(first.connection())
          && nanos >= GIVE_WAY_NANOS * (held.caller().equals(first.caller()) ? 2 : 1)) {
        still.put(reservation, nanos);
      }
    }
    // If they hold little, the server is merely busy, and the waiting will end by itself.
    boolean toBlame =
        still.keySet().stream().mapToLong(reservation -> reservation.total).sum() >= taken / 2;
    return still.entrySet().stream()
        .filter(
            holder -> holder.getKey().equals(overdrawn) || (toBlame && holder.getKey().total > 0))
        .sorted(Map.Entry.<Reservation, Long>comparingByValue().reversed())
        .limit(blocked.size())
        .map(holder -> holder.getKey().job)
        .toList();
  }

  /** A client that has left goes unnoticed while its connection is not being read. */
  synchronized List<Job> findWaitingSince(long time) {
    return waiting.stream()
        .takeWhile(reservation -> reservation.waitingSince - time < 0)
        .map(reservation -> reservation.job)
        .toList();
  }

  private static long wanted(Reservation reservation) {
    OverBudget overBudget = requireNonNull(reservation.awaited);
    return overBudget.bytes - reservation.holds(overBudget.use);
  }

  private static Shares sharesOf(Reservation reservation) {
    return requireNonNull(reservation.shares);
  }

  private void enrol(Reservation reservation) {
    if (reservations.add(reservation)) {
      reservation.shares =
          new Shares(join(reservation.job.caller), join(reservation.job.connectionShareOwner()));
    }
  }

  private Share join(Object owner) {
    Share share = shares.computeIfAbsent(owner, unused -> new Share());
    share.reservations++;
    return share;
  }

  private void leave(Object owner) {
    shares.computeIfPresent(owner, (unused, share) -> --share.reservations == 0 ? null : share);
  }

  private void change(Reservation reservation, Reservation.Use use, long bytes) {
    reservation.held.merge(use, bytes, Long::sum);
    reservation.total += bytes;
    sharesOf(reservation).caller().bytes += bytes;
    sharesOf(reservation).connection().bytes += bytes;
    taken += bytes;
  }
}
