package dev.once.server.budget;

import dev.once.core.store.StoreException;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What one job holds of one budget. All of it is given back when the job ends. */
public final class Reservation {
  /** What bytes are for. Asking again for the same use replaces the amount, and does not add. */
  public enum Use {
    MESSAGE,
    WINDOW,
    PARSED,
    WALK,
    TRANSFER,
    SPOOL,
    ANSWER
  }

  /** The limit on calls bounds these well enough. */
  private static final int NEGLIGIBLE = 4 << 10;

  final Job job;
  private final Budget budget;

  // The budget's lock guards the rest.
  final Map<Use, Long> held = new EnumMap<>(Use.class);
  long total;
  long waitingSince;
  boolean closed;
  Budget.@Nullable Shares shares;
  @Nullable OverBudget awaited;

  private volatile boolean used;

  Reservation(Budget budget, Job job) {
    this.budget = budget;
    this.job = job;
  }

  /** Holds at least so many bytes for this use, or throws an {@link OverBudget}. */
  public void hold(Use use, long bytes) {
    if (!tryHold(use, bytes)) {
      throw new OverBudget(this, use, bytes);
    }
  }

  public boolean tryHold(Use use, long bytes) {
    return bytes <= NEGLIGIBLE || budget().tryTake(this, use, bytes);
  }

  /** For what is only nice to have, and so is granted only while there is plenty. */
  public boolean tryHoldSpare(Use use, long bytes) {
    return budget().tryTakeSpare(this, use, bytes);
  }

  public void reduce(Use use, long bytes) {
    if (used) {
      budget.reduce(this, use, bytes);
    }
  }

  long holds(Use use) {
    return held.getOrDefault(use, 0L);
  }

  /** The job is resumed once the bytes are granted, which may be at once. */
  void await(OverBudget overBudget) throws StoreException {
    budget().await(this, overBudget);
  }

  /** Returns whether it was waiting, in which case the budget will not resume the job. */
  boolean stopWaiting() {
    return used && budget.stopWaiting(this);
  }

  void passOverdraftOn() {
    if (used) {
      budget.passOverdraftOn(this);
    }
  }

  void close() {
    if (used) {
      budget.close(this);
    }
  }

  private Budget budget() {
    used = true;
    return budget;
  }
}
