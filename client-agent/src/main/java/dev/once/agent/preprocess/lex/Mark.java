package dev.once.agent.preprocess.lex;

/** Something about a run of tokens that counts as a word of its own. */
public enum Mark {
  /** {@code #ident} or {@code #sccs}. */
  IDENT,
  /** A time macro, anywhere in a string. */
  TIME,
  /** What could turn the warning of time macros off. */
  TIME_WARNING,
  /** The start of a pragma that is not known to leave macros and includes alone. */
  STEERING,
  /** A pragma operator whose operand is not written out. */
  COMPUTED_PRAGMA,
  /** What looks like an order to the assembler to read a file. */
  EMBEDDING,
  /** What could have the assembler put a directive together. */
  COMPUTED_ASSEMBLY;

  /** Whether the pragma of this name, after "GCC" or "clang", leaves macros and includes alone. */
  public static boolean isHarmlessPragma(String name) {
    return WordReader.HARMLESS.matcher(name).matches();
  }

  /** Stands among those of the words. */
  public int hash() {
    return name().hashCode() * 31 + '#';
  }
}
