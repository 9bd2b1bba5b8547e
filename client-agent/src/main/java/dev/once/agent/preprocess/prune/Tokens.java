package dev.once.agent.preprocess.prune;

import org.jspecify.annotations.Nullable;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.lex.Tokenizer;
import java.util.Optional;
import java.util.Map;
import java.util.HashMap;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Token;
import java.util.Arrays;
import java.util.List;
/** The tokens of preprocessed C, with their brackets paired. */
final class Tokens {
  /** The compilers' own names for types. In older standards a program declares the first itself. */
  private static final List<String> BUILT_IN_TYPES =
      List.of(
          "bool", "__builtin_va_list", "__int128_t", "__uint128_t", "__float128", "__bf16",
          "_Float16", "_Float32", "_Float64", "_Float128", "_Float32x", "_Float64x");

  
  private static final String OPENING = "([{";
  private static final String CLOSING = ")]}";

  private final Map<String, Word> names = new HashMap<>(4096);
  private final Map<String, Word> tags = new HashMap<>();
  private final Map<String, Word> punctuators = new HashMap<>();
  private final Word edge = new Word(" ", Word.Kind.LITERAL);
  private final Word number = new Word("0", Word.Kind.LITERAL);
  private final String code;
  private Word[] words = new Word[4096];
  private int[] starts = new int[words.length];
  private int[] partners = new int[words.length];

  /** The innermost bracket that is not yet closed. Until then its partner is the one around it. */
  private int open = -1;

  private int size;

  private Tokens(String code, Dialect dialect) {
    this.code = code;
    for (Word.Kind kind : Word.Kind.values()) {
      kind.keywords().stream()
          .filter(word -> !dialect.strict() || !(word.equals("asm") || word.equals("typeof")))
          .forEach(word -> names.put(word, new Word(word, kind)));
    }
    BUILT_IN_TYPES.forEach(type -> name(type).namesType = true);
  }

  /**
   * Empty if a bracket has no partner, if a name or a bracket could have a second spelling, or if a
   * raw string has several lines.
   */
  static Optional<Tokens> of(String code, Dialect dialect) {
    Tokens tokens = new Tokens(code, dialect);
    return tokens.read(dialect) && tokens.open < 0 ? Optional.of(tokens) : Optional.empty();
  }

  private boolean read(Dialect dialect) {
    Tokenizer tokenizer = new Tokenizer(RawText.bytes(code), 0, dialect);
    for (Token.Kind kind = tokenizer.next(); kind != Token.Kind.END; kind = tokenizer.next()) {
      int start = tokenizer.start();
      switch (kind) {
        case NEWLINE -> {}
        case NUMBER, CHARACTER -> add(number, start);
        case STRING -> {
          String text = tokenizer.text();
          if (text.contains("\n")) {
            return false;
          }
          add(new Word(text, Word.Kind.LITERAL), start);
        }
        case IDENTIFIER -> {
          String text = tokenizer.text();
          if (!isPlain(text)) {
            return false;
          }
          add(classify(text), start);
        }
        case PUNCTUATOR -> {
          add(punctuators.computeIfAbsent(tokenizer.text(), Tokens::punctuator), start);
          if (code.charAt(start) == '\\' || isDigraph(start) || !pairBracket(size - 1)) {
            return false;
          }
        }
        case HASH -> {
          while (kind != Token.Kind.NEWLINE && kind != Token.Kind.END) {
            kind = tokenizer.next();
          }
          String line = code.substring(start, Math.min(code.length(), tokenizer.start())).strip();
          if (!line.equals(PreprocessedText.DEFINITION)) {
            add(new Word(line, Word.Kind.PRAGMA), start);
          }
        }
        default -> {
          return false;
        }
      }
    }
    return true;
  }

  private static Word punctuator(String text) {
    return new Word(text, Word.Kind.PUNCTUATOR);
  }

  private static boolean isPlain(String name) {
    for (int i = 0; i < name.length(); i++) {
      if (name.charAt(i) == '\\' || name.charAt(i) >= 0x80) {
        return false;
      }
    }
    return true;
  }

  private boolean isDigraph(int at) {
    char first = code.charAt(at);
    return first == '<'
        ? code.startsWith("%", at + 1) || code.startsWith(":", at + 1)
        : (first == '%' || first == ':') && code.startsWith(">", at + 1);
  }

  private Word classify(String text) {
    Word word = name(text);
    if (word.kind != Word.Kind.NAME) {
      return word;
    }
    if (at(size - 1).is('.') || followsArrow()) {
      return new Word(text, Word.Kind.MEMBER);
    }
    return followsTagKeyword(size)
        ? tags.computeIfAbsent(text, tag -> new Word(tag, Word.Kind.TAG))
        : word;
  }

  /** As opposed to the end of {@code a-->b}. */
  private boolean followsArrow() {
    return at(size - 1).is('>') && at(size - 2).is('-') && !at(size - 3).is('-');
  }

  /** Attributes may stand between the two. */
  boolean followsTagKeyword(int index) {
    Word.Kind kind = at(beforeAttributes(index)).kind;
    return kind == Word.Kind.STRUCT || kind == Word.Kind.ENUM;
  }

  /** The index of the last token before this one that is no part of an attribute. */
  int beforeAttributes(int index) {
    int at = index - 1;
    while (at(at).is(')') && at(partners[at] - 1).kind == Word.Kind.ATTRIBUTE) {
      at = partners[at] - 2;
    }
    return at;
  }

  private void add(Word word, int start) {
    if (size == words.length) {
      words = Arrays.copyOf(words, 2 * size);
      starts = Arrays.copyOf(starts, 2 * size);
 partners = Arrays.copyOf(partners, 2 * size);
    }
    words[size] = word;
 partners[size] = size;
    starts[size++] = start;
  }

  private boolean pairBracket(int index) {
    if (words[index].isAny(OPENING)) {
      partners[index] = open;
      open = index;
    } else if (words[index].isAny(CLOSING)) {
      if (!at(open).is(OPENING.charAt(CLOSING.indexOf(words[index].text)))) {
        return false;
      }
      partners[index] = open;
      open = partners[open];
      partners[partners[index]] = index;
    }
    return true;
  }

  /** The tag that is spelt like a name, if there is one. */
  @Nullable Word tagLike(Word name) {
    return tags.get(name.text);
  }

  /** The ordinary identifier or keyword that is spelt so. */
  Word name(String text) {
    Word word = names.get(text);
    if (word == null) {
      word = new Word(text, Word.Kind.NAME);
      names.put(text, word);
    }
    return word;
  }

  int size() {
    return size;
  }

  /** Beyond either end there is a word that means nothing. */
  Word at(int index) {
    return index < 0 || index >= size ? edge : words[index];
  }

  /** The index of the bracket that pairs with this one. Any other token is its own partner. */
  int partner(int index) {
    return partners[index];
  }

  /** Where the token starts in the code. */
  int offset(int index) {
    return index < size ? starts[index] : code.length();
  }

  /** Whether the brace opens the members of a structure, a union or an enumeration. */
  boolean opensMembers(int brace) {
    return at(brace - 1).kind == Word.Kind.TAG || followsTagKeyword(brace);
  }
}
