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

  /**
   * What its expansion can bring into the code.
   *
   * @param words the hashes of its identifiers, numbers and {@link Mark}s, less its parameters
   * @param joints for each {@code ##}, text that the pasted token must hold
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
  public record Mentions(int[] words, List<String> joints) {}

  public static final List<String> TIME_MACROS = List.of("__DATE__", "__TIME__", "__TIMESTAMP__");

  private static final CharMatcher PLAIN =
      CharMatcher.inRange(' ', '~').and(CharMatcher.isNot('\\')).precomputed();

  private static final CharMatcher DECIMAL = CharMatcher.anyOf("0123456789 \t()-<").precomputed();

  private final String name;
  private final int hash;
  private final boolean plainName;
  private final boolean decimalNumber;
  private final String definition;
  private final Dialect dialect;
  private @Nullable Shape shape;
  private @Nullable String normalForm;
  private @Nullable Mentions mentions;

  /** The definition is the raw text from the end of the name to the end of the last token. */
  Macro(String name, String definition, Dialect dialect) {
    this.name = name;
    hash = name.hashCode();
    plainName = PLAIN.matchesAllOf(name);
    decimalNumber = DECIMAL.matchesAllOf(definition);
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

  /** That of its name, which then need not be fetched from memory. */
  public int hash() {
    return hash;
  }

  /** Whether it expands as the other does, since both are spelt alike. */
  public boolean isSpeltAs(Macro other) {
    return definition.equals(other.definition) && name.equals(other.name);
  }

  /** Whether its name is in ASCII, and so has no other spelling. */
  public boolean hasPlainName() {
    return plainName;
  }

  /** Most are, and then bring no word into the code but digits. */
  public boolean isDecimalNumber() {
    return decimalNumber;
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

  public Mentions mentions() {
    Mentions known = mentions;
    if (known == null) {
      known = findMentions(takeApart(tokens()));
      mentions = known;
    }
    return known;
  }

  private Mentions findMentions(Shape parts) {
    WordSet words = new WordSet();
    WordReader reader = new WordReader(words::add);
    Tokenizer tokenizer = new Tokenizer(RawText.bytes(definition), 0, dialect);
    do {
      if (tokenizer.next() == Kind.IDENTIFIER && parts.parameters().contains(tokenizer.text())) {
        reader.skip(tokenizer);
      } else {
        reader.read(tokenizer);
      }
    } while (!tokenizer.atLineEnd());
    List<Token> body = parts.body();
    List<String> joints = new ArrayList<>(0);
    for (int i = 1; i + 1 < body.size(); i++) {
      if (body.get(i).kind() == Kind.PASTE) {
        String left = fixedText(body.get(i - 1), parts);
        joints.add(left + fixedText(body.get(i + 1), parts));
      }
    }
    return new Mentions(words.toArray(), List.copyOf(joints));
  }

  /** Nothing for a parameter, and for either end of {@code __VA_OPT__(…)}. */
  private static String fixedText(Token operand, Shape parts) {
    return parts.parameters().contains(operand.text())
            || operand.is(")")
            || operand.is("__VA_OPT__")
        ? ""
        : operand.text();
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
