package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.Token;

/** The names that the compiler computes, such as {@code __LINE__} and {@code __has_include}. */
public interface Builtins {
  boolean isBuiltin(String name);

  /** Gives the value, taking any operands from {@code rest}. */
  Token expand(String name, Expander rest);
}
