package dev.once.agent.preprocess.lex;

import dev.once.agent.preprocess.lex.Token.Kind;
import java.util.Locale;
import java.util.function.IntConsumer;
import java.util.regex.Pattern;

/** Turns tokens into the hashes of their identifiers, numbers and {@link Mark}s. */
final class WordReader {
  private static final String LEAVES_PREPROCESSOR_ALONE =
      "diagnostic|unroll|ivdep|novector|visibility|warning|error|poison|loop|fp|attribute|assume_nonnull";
  static final Pattern HARMLESS = Pattern.compile(LEAVES_PREPROCESSOR_ALONE);
  private static final Pattern STEERING =
      Pattern.compile(
          "\\s*+(?:(?:once|push_macro|pop_macro|include_alias)\\b|(?:GCC|clang)\\b(?!\\s+(?:"
              + LEAVES_PREPROCESSOR_ALONE
              + ")\\b)|/\\*)");
  private static final WordSet NOTABLE =
      WordSet.of(
          "GCC", "clang", "_Pragma", "__pragma", "asm", "__asm", "__asm__", "incbin", "include");

  /** What the tokens just before lead us to expect. */
  private enum State {
    ANYTHING,
    PRAGMA_NAME,
    PRAGMA_PARENTHESIS,
    PRAGMA_STRING,
    ASSEMBLY_PARENTHESIS,
    ASSEMBLY_TEXT
  }

  private final IntConsumer words;
  private State state = State.ANYTHING;

  /** Whether the statement so far has an {@code asm}. */
  private boolean inAssembly;

  WordReader(IntConsumer words) {
    this.words = words;
  }

  /** Give it the end of each line too. */
  void read(Tokenizer token) {
    skip(token);
    if (token.kind() == Kind.IDENTIFIER || token.kind() == Kind.NUMBER) {
      words.accept(token.hash());
      if (NOTABLE.contains(token.hash())) {
        readNotable(token);
      }
    } else if (token.kind() == Kind.STRING) {
      readString(Escapes.content(token.text()));
    } else if (inAssembly && token.firstByte() == ';') {
      inAssembly = false;
    }
  }

  /** For a token that is no word itself, such as a macro's parameter. */
  void skip(Tokenizer token) {
    if (state != State.ANYTHING) {
      state = follow(token);
    }
  }

  private State follow(Tokenizer token) {
    boolean opens = token.firstByte() == '(';
    switch (state) {
      case PRAGMA_NAME -> markIf(!HARMLESS.matcher(token.text()).matches(), Mark.STEERING);
      case PRAGMA_PARENTHESIS -> {
        markIf(!opens, Mark.COMPUTED_PRAGMA);
        return opens ? State.PRAGMA_STRING : State.ANYTHING;
      }
      case PRAGMA_STRING -> markIf(token.kind() != Kind.STRING, Mark.COMPUTED_PRAGMA);
      case ASSEMBLY_PARENTHESIS -> {
        return opens
            ? State.ASSEMBLY_TEXT
            : token.kind() == Kind.IDENTIFIER ? state : State.ANYTHING;
      }
      case ASSEMBLY_TEXT -> markIf(opens, Mark.COMPUTED_ASSEMBLY);
      case ANYTHING -> {}
    }
    return State.ANYTHING;
  }

  private void readNotable(Tokenizer word) {
    switch (word.text()) {
      case "GCC", "clang" -> state = State.PRAGMA_NAME;
      case "_Pragma", "__pragma" -> state = State.PRAGMA_PARENTHESIS;
      case "asm", "__asm", "__asm__" -> {
        state = State.ASSEMBLY_PARENTHESIS;
        inAssembly = true;
      }
      case "include" -> markIf(word.follows('.'), Mark.EMBEDDING);
      default -> markIf(word.isIdentifier("incbin"), Mark.EMBEDDING);
    }
  }

  private void readString(String content) {
    String lower = content.toLowerCase(Locale.ROOT);
    markIf(STEERING.matcher(content).lookingAt(), Mark.STEERING);
    markIf(content.contains("__TIME") || content.contains("__DATE"), Mark.TIME);
    markIf(
        content.equals("-Wdate-time")
            || content.equals("-Weverything")
            || content.contains("\"-Wdate-time")
            || content.contains("\"-Weverything"),
        Mark.TIME_WARNING);
    markIf(lower.contains(".inc") || lower.contains("incbin"), Mark.EMBEDDING);
    markIf(
        lower.contains(".macro")
            || lower.contains(".irp")
            || (inAssembly && content.contains("\"")),
        Mark.COMPUTED_ASSEMBLY);
  }

  private void markIf(boolean holds, Mark mark) {
    if (holds) {
      words.accept(mark.hash());
    }
  }
}
