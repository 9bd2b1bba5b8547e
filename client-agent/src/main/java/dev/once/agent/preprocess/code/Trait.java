package dev.once.agent.preprocess.code;

import java.util.List;

/** Something that the expansion of a piece of code may do. */
public enum Trait {
  /** Gives the number of a line. */
  LINE("__LINE__"),
  /** Gives the path of the file that the code is in. */
  FILE("__FILE__"),
  /** Has an object-like macro stand for a statement's guard, such as {@code else}. */
  HIDES_GUARD,
  ASSEMBLY("asm", "__asm", "__asm__"),
  PRAGMA("_Pragma", "__pragma"),
  PASTES,
  /** Leaves a parenthesis open, so that a call of a macro can take in any code that follows. */
  UNBALANCED;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  final List<String> words;

  Trait(String... words) {
    this.words = List.of(words);
  }
}
