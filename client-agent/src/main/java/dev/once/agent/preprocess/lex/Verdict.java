package dev.once.agent.preprocess.lex;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a condition came to, and all that it rested on. Units mostly agree on those few macros, so
 * one evaluation serves them all.
 *
 * @param steps what evaluating it cost, so that a limit is met with or without this
 */
public record Verdict(boolean isTrue, List<Premise> premises, long steps) {
  /**
   * A name that was looked up. If it was no macro, it was no built-in either, unless it says so.
   */
  public record Premise(String name, @Nullable Macro macro, boolean builtin) {}
}
