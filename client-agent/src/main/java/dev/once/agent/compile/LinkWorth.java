package dev.once.agent.compile;

/** Decides whether a hit would be clearly quicker than the link that has just run. */
final class LinkWorth {
  /** A hit digests the inputs, and unpacks and writes the outputs. */
  private static final double INPUT_BYTES_PER_MILLI = 1_000_000;

  private static final double OUTPUT_BYTES_PER_MILLI = 300_000;

  /** A result is stored once for several hits at best, and storing costs more than a hit. */
  private static final double SHARE = 0.5;

  private LinkWorth() {}

  /** The time that is left for fetching it, which is negative if not even a local hit would pay. */
  static double millisToSpare(long linkMillis, long inputBytes, long outputBytes) {
    return SHARE * linkMillis
        - inputBytes / INPUT_BYTES_PER_MILLI
        - outputBytes / OUTPUT_BYTES_PER_MILLI;
  }
}
