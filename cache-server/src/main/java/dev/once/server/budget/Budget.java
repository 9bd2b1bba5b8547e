package dev.once.server.budget;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.RefusedException;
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
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** What one caller or one connection has. */
  static final class Share {
    long bytes;
    int claims;
    int waiting;
  }

  record Shares(Share caller, Share connection) {}

  private static final Comparator<Claim> LEAST_HELD =
      Comparator.<Claim>comparingLong(claim -> sharesOf(claim).caller().bytes)
          .thenComparingLong(claim -> sharesOf(claim).connection().bytes);

  private final long size;
  private final int maxWaiting;
  private final Map<Object, Share> shares = new HashMap<>();
  private final Set<Claim> claims = new HashSet<>();
  private final Set<Claim> waiting = new LinkedHashSet<>();
  private long taken;

  /**
   * One claim at a time may take what it likes. So one that is larger than the budget gets its
   * turn, and jobs that each hold a part of what they need cannot block each other for good.
   */
  private @Nullable Claim overdrawn;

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

  synchronized boolean tryTake(Claim claim, Claim.Use use, long bytes) {
    long more = bytes - claim.holds(use);
    if (more <= 0 || claim.closed || claim.equals(overdrawn)) {
      return true;
    }
    enrol(claim);
    if (fits(claim, more)) {
      change(claim, use, more);
      return true;
    } else if (overdrawn == null) {
      overdrawn = claim;
      return true;
    }
    return false;
  }

  synchronized boolean tryTakeSpare(Claim claim, Claim.Use use, long bytes) {
    long more = bytes - claim.holds(use);
    if (claim.closed || taken + more > size / 4) {
      return false;
    }
    enrol(claim);
    change(claim, use, Math.max(0, more));
    return true;
  }

  private boolean fits(Claim claim, long more) {
    return fitsCaller(claim, more)
        && (more <= SMALL || sharesOf(claim).connection().bytes <= size - taken - more);
  }

  private boolean fitsCaller(Claim claim, long more) {
    long left = size - taken - more;
    long held = sharesOf(claim).caller().bytes;
    return more <= SMALL ? held <= 4 * left : left >= size / 8 && held <= 3 * left;
  }

  synchronized void await(Claim claim, Shortage shortage) throws RefusedException {
    if (tryTake(claim, shortage.use, shortage.bytes)) {
      claim.job.resume();
      return;
    }
    Share caller = sharesOf(claim).caller();
    if (waiting.size() >= maxWaiting && caller.waiting >= FEW_WAITING) {
      throw new RefusedException(RefusedException.Kind.BUSY, "too many transfers are waiting");
    }
    claim.awaited = shortage;
    claim.waitingSince = System.nanoTime();
    caller.waiting++;
    waiting.add(claim);
  }

  synchronized boolean stopWaiting(Claim claim) {
    boolean waited = waiting.remove(claim);
    if (waited) {
      sharesOf(claim).caller().waiting--;
      claim.awaited = null;
    }
    return waited;
  }

  synchronized void reduce(Claim claim, Claim.Use use, long bytes) {
    if (claim.holds(use) > bytes) {
      change(claim, use, bytes - claim.holds(use));
      grant();
    }
  }

  synchronized void passOverdraftOn(Claim claim) {
    if (claim.equals(overdrawn)) {
      overdrawn = null;
      grant();
    }
  }

  synchronized void close(Claim claim) {
    claim.closed = true;
    if (!claims.remove(claim)) {
      return;
    }
    for (Claim.Use use : List.copyOf(claim.held.keySet())) {
      change(claim, use, -claim.holds(use));
    }
    leave(claim.job.caller);
    leave(claim.job.connection());
    if (claim.equals(overdrawn)) {
      overdrawn = null;
    }
    grant();
  }

  /** Those who hold least go first. Among equals the latest does, since a crowd came earlier. */
  private void grant() {
    while (true) {
      Claim next = null;
      for (Claim claim : waiting) {
        if ((overdrawn == null || fits(claim, wanted(claim)))
            && (next == null || LEAST_HELD.compare(claim, next) <= 0)) {
          next = claim;
        }
      }
      if (next == null) {
        return;
      }
      Shortage shortage = requireNonNull(next.awaited);
      stopWaiting(next);
      tryTake(next, shortage.use, shortage.bytes);
      next.job.resume();
    }
  }

  /**
   * The jobs to cut off, because their clients stand still while others wait for what they hold. A
   * connection that waits only for its own transfers displaces no one, and a caller that holds less
   * than the average is never displaced.
   */
  synchronized List<Job> findInTheWay() {
    List<Claim> blocked =
        waiting.stream().filter(claim -> !fitsCaller(claim, wanted(claim))).toList();
    if (blocked.isEmpty()) {
      return List.of();
    }
    Shares first = sharesOf(Collections.min(blocked, LEAST_HELD));
    long callers = claims.stream().map(claim -> claim.job.caller).distinct().count();
    long fairShare = Math.max(first.caller().bytes, taken / callers);
    Map<Claim, Long> still = new HashMap<>();
    for (Claim claim : claims) {
      Shares held = sharesOf(claim);
      long nanos = claim.job.nanosWithoutProgress();
      if (held.caller().bytes >= fairShare
          && !held.connection().equals(first.connection())
          && nanos >= PATIENCE_NANOS * (held.caller().equals(first.caller()) ? 2 : 1)) {
        still.put(claim, nanos);
      }
    }
    // If they hold little, the server is merely busy, and the waiting will end by itself.
    boolean toBlame = still.keySet().stream().mapToLong(claim -> claim.total).sum() >= taken / 2;
    return still.entrySet().stream()
        .filter(
            holder -> holder.getKey().equals(overdrawn) || (toBlame && holder.getKey().total > 0))
        .sorted(Map.Entry.<Claim, Long>comparingByValue().reversed())
        .limit(blocked.size())
        .map(holder -> holder.getKey().job)
        .toList();
  }

  /** A client that has left goes unnoticed while its connection is not being read. */
  synchronized List<Job> findWaitingSince(long time) {
    return waiting.stream()
        .takeWhile(claim -> claim.waitingSince - time < 0)
        .map(claim -> claim.job)
        .toList();
  }

  private static long wanted(Claim claim) {
    Shortage shortage = requireNonNull(claim.awaited);
    return shortage.bytes - claim.holds(shortage.use);
  }

  private static Shares sharesOf(Claim claim) {
    return requireNonNull(claim.shares);
  }

  private void enrol(Claim claim) {
    if (claims.add(claim)) {
      claim.shares = new Shares(join(claim.job.caller), join(claim.job.connection()));
    }
  }

  private Share join(Object owner) {
    Share share = shares.computeIfAbsent(owner, unused -> new Share());
    share.claims++;
    return share;
  }

  private void leave(Object owner) {
    shares.computeIfPresent(owner, (unused, share) -> --share.claims == 0 ? null : share);
  }

  private void change(Claim claim, Claim.Use use, long bytes) {
    claim.held.merge(use, bytes, Long::sum);
    claim.total += bytes;
    sharesOf(claim).caller().bytes += bytes;
    sharesOf(claim).connection().bytes += bytes;
    taken += bytes;
  }
}
