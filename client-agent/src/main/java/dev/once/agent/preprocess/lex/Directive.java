package dev.once.agent.preprocess.lex;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A line that matters to the preprocessor.
 *
 * @param operands what follows the directive's name
 * @param macro what a {@code #define} defines
 * @param codeBefore how many stretches of code, between directives, come before it in its file
 * @param from where it starts in the file
 * @param to where the next line starts, or {@code from} for {@link Keyword#CODE}
 */
public record Directive(
    Keyword type,
    List<Token> operands,
    @Nullable Macro macro,
    int line,
    int codeBefore,
    int from,
    int to) {
  /** The directives. */
  public enum Keyword {
    IF,
    IFDEF,
    IFNDEF,
    ELIF,
    ELIFDEF,
    ELIFNDEF,
    ELSE,
    ENDIF,
    DEFINE,
    UNDEF,
    INCLUDE,
    INCLUDE_NEXT,
    IMPORT,
    PRAGMA,
    LINE,
    /** As in preprocessed text: a number, a file's name and flags. */
    LINE_MARKER,
    ERROR,
    /** A line of code that may turn out to hold {@code _Pragma}. */
    CODE,
    /** Malformed, unknown, or rare enough to leave to the compiler. */
    UNSUPPORTED;

    public boolean opensGroup() {
      return this == IF || this == IFDEF || this == IFNDEF;
    }

    public boolean continuesGroup() {
      return this == ELIF || this == ELIFDEF || this == ELIFNDEF || this == ELSE;
    }

    /** Whether what follows its name can reach the compiler proper. */
    public boolean hasOperandsForCompiler() {
      return this == PRAGMA || this == LINE || this == LINE_MARKER;
    }

    public boolean includes() {
      return this == INCLUDE || this == INCLUDE_NEXT || this == IMPORT;
    }
  }
}
