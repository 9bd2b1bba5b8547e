package dev.once.agent.preprocess.lex;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a condition came to, and all that it rested on. Units mostly agree on those few macros, so
 * one evaluation serves them all.
 *
 * @param steps what evaluating it cost, so that a limit is met with or without this
 * @param earlier what it came to on other premises, as in a header that is included in several ways
 */
public record Verdict(
    boolean isTrue, List<Premise> premises, long steps, @Nullable Verdict earlier) {
  /** This one and those before it, so many at most. */
  public Verdict latest(int count) {
    return new Verdict(
        isTrue, premises, steps, count > 1 && earlier != null ? earlier.latest(count - 1) : null);
  }

  /**
   * A name that was looked up. If it was no macro, it was no built-in either, unless it says so.
   */
  public record Premise(String name, int hash, @Nullable Macro macro, boolean builtin) {}
}
