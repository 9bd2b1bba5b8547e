package dev.once.agent.preprocess.lex;

import com.google.common.base.CharMatcher;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Token.Kind;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One macro definition. Most are never used, so it is taken apart only on demand. */
public final class Macro {
  /**
   * A definition taken apart.
   *
   * @param parameters the variadic one comes last
   */
  public record Shape(
      boolean functionLike, boolean variadic, List<String> parameters, List<Token> body) {}

  private static final CharMatcher PLAIN =
      CharMatcher.inRange(' ', '~').and(CharMatcher.isNot('\\')).precomputed();

  private final String name;
  private final boolean plainName;
  private final String definition;
  private final Dialect dialect;
  private @Nullable Shape shape;
  private @Nullable String normalForm;

  /** The definition is the raw text from the end of the name to the end of the last token. */
  Macro(String name, String definition, Dialect dialect) {
    this.name = name;
    plainName = PLAIN.matchesAllOf(name);
    this.definition = definition;
    this.dialect = dialect;
  }

  /** Reads what would follow {@code #define}. */
  public static Macro parse(String text, Dialect dialect) {
    Tokenizer tokenizer = new Tokenizer(RawText.bytes(text), 0, dialect);
    if (tokenizer.next() != Kind.IDENTIFIER) {
      throw new ScanAbandoned("not a macro definition: " + text);
    }
    return new Macro(tokenizer.text(), text.substring(tokenizer.end()), dialect);
  }

  public String name() {
    return name;
  }

  /** Whether its name is in ASCII, and so has no other spelling. */
  public boolean hasPlainName() {
    return plainName;
  }

  public String definition() {
    return definition;
  }

  /** The parameters and the body, without keeping them. */
  public List<Token> tokens() {
    return Tokenizer.tokens(definition, dialect);
  }

  /** The name and the definition, without comments and with one space for any. */
  public String normalForm() {
    String known = normalForm;
    if (known == null) {
      List<Token> tokens = tokens();
      known = name + (!tokens.isEmpty() && tokens.get(0).spaced() ? " " : "") + Token.spell(tokens);
      normalForm = known;
    }
    return known;
  }

  public Shape shape() {
    // Threads may race here, harmlessly: the result is immutable.
    Shape known = shape;
    if (known == null) {
      known = takeApart(tokens());
      shape = known;
    }
    return known;
  }

  private Shape takeApart(List<Token> tokens) {
    if (tokens.isEmpty() || !tokens.get(0).is("(") || tokens.get(0).spaced()) {
      return new Shape(false, false, List.of(), List.copyOf(tokens));
    }
    List<String> parameters = new ArrayList<>();
    boolean variadic = false;
    for (int i = 1; i < tokens.size(); i++) {
      Token token = tokens.get(i);
      if (token.is(")")) {
        return new Shape(
            true,
            variadic,
            List.copyOf(parameters),
            List.copyOf(tokens.subList(i + 1, tokens.size())));
      }
      variadic |= token.is("...");
      if (token.isIdentifier()) {
        parameters.add(token.text());
      } else if (token.is("...") && !tokens.get(i - 1).isIdentifier()) {
        parameters.add("__VA_ARGS__");
      }
    }
    throw new ScanAbandoned("the parameters of " + name + " are not closed");
  }
}
