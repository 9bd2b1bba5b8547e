package dev.once.agent.preprocess.lex;

import java.util.List;

/**
 * A preprocessing token.
 *
 * @param spaced whether white space comes before it
 * @param painted whether it names a macro that must never be expanded
 */
public record Token(Kind kind, String text, boolean spaced, boolean painted) {
  /** The kinds of token. */
  public enum Kind {
    IDENTIFIER,
    NUMBER,
    CHARACTER,
    STRING,
    HEADER_NAME,
    /** {@code #} or its digraph. */
    HASH,
    /** {@code ##} or its digraph. */
    PASTE,
    PUNCTUATOR,
    /** A quote that is never closed, with the rest of its line. */
    UNTERMINATED,
    NEWLINE,
    END
  }

  public static final Token END = of(Kind.END, "");

  public static Token of(Kind kind, String text) {
    return new Token(kind, text, false, false);
  }

  public boolean is(String spelling) {
    return text.equals(spelling);
  }

  public boolean isIdentifier() {
    return kind == Kind.IDENTIFIER;
  }

  public boolean isEnd() {
    return kind == Kind.END;
  }

  public Token withSpace(boolean space) {
    return space == spaced ? this : new Token(kind, text, space, painted);
  }

  public Token paint() {
    return new Token(kind, text, spaced, true);
  }

  /** The tokens as they were written, with each run of white space as one space. */
  public static String spell(List<Token> tokens) {
    StringBuilder text = new StringBuilder();
    for (Token token : tokens) {
      text.append(token.spaced && !text.isEmpty() ? " " : "").append(token.text);
    }
    return text.toString();
  }
}
