package dev.once.server.budget;

/**
 * Ends a job's step for want of memory or disk. The step is run again once that has been granted,
 * so it must not have changed anything that it could not do twice.
 */
public final class OverBudget extends RuntimeException {
  private static final long serialVersionUID = 1;

  final transient Reservation reservation;
  final Reservation.Use use;
  final long bytes;

  OverBudget(Reservation reservation, Reservation.Use use, long bytes) {
    super(null, null, false, false);
    this.reservation = reservation;
    this.use = use;
    this.bytes = bytes;
  }
}
