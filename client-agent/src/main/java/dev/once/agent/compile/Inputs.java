package dev.once.agent.compile;

/**
 * One way of finding out what a call depends on. Any step throws {@link Bypass} if it cannot be
 * cached.
 */
sealed interface Inputs extends AutoCloseable permits ScannedInputs, TracedInputs {
  /** The cheapest first. Each is worked out only when the one before has missed. */
  Iterable<Candidate> candidates();

  /** For when all of them have missed. */
  Miss prepareMiss();

  @Override
  default void close() {}
}
