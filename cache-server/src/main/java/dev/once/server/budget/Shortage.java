package dev.once.server.budget;

/**
 * Ends a job's step for want of memory or disk. The step is run again once that has been granted,
 * so it must not have changed anything that it could not do twice.
 */
public final class Shortage extends RuntimeException {
  private static final long serialVersionUID = 1;

  final transient Claim claim;
  final Claim.Use use;
  final long bytes;

  Shortage(Claim claim, Claim.Use use, long bytes) {
    super(null, null, false, false);
    this.claim = claim;
    this.use = use;
    this.bytes = bytes;
  }
}
