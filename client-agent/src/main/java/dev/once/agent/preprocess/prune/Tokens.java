package dev.once.agent.preprocess.prune;

import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The tokens of preprocessed C, with their brackets paired. */
final class Tokens {
  /** The compilers' own names for types. In older standards a program declares the first itself. */
  private static final List<String> BUILT_IN_TYPES =
      List.of(
          "bool",
          "__builtin_va_list",
          "__int128_t",
          "__uint128_t",
          "__float128",
          "__bf16",
          "_Float16",
          "_Float32",
          "_Float64",
          "_Float128",
          "_Float32x",
          "_Float64x");

  private static final String OPENING = "([{";
  private static final String CLOSING = ")]}";

  private final Map<String, Word> names = new HashMap<>(4096);
  private final Map<String, Word> tags = new HashMap<>();
  private final Word[] punctuators = new Word[128];

  /** The names met lately, by a hash of their text, which spares most tokens a string. */
  private final Word[] recent = new Word[4096];

  private final Word edge = new Word(" ", Word.Kind.LITERAL);
  private final Word operator = new Word("..", Word.Kind.PUNCTUATOR);
  private final Word member = new Word("member", Word.Kind.MEMBER);
  private final Word skipped = new Word("..", Word.Kind.FOREIGN);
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
  static Optional<Tokens> of(PreprocessedText text, Dialect dialect, Predicate<String> ofProject) {
    Tokens tokens = new Tokens(text.code(), dialect);
    byte[] bytes = RawText.bytes(text.code());
    return tokens.read(bytes, dialect, new ForeignCode(text, bytes, ofProject)) && tokens.open < 0
        ? Optional.of(tokens)
        : Optional.empty();
  }

  private boolean read(byte[] bytes, Dialect dialect, ForeignCode foreign) {
    Tokenizer tokenizer = new Tokenizer(bytes, 0, dialect);
    for (Token.Kind kind = tokenizer.next(); kind != Token.Kind.END; kind = tokenizer.next()) {
      int start = tokenizer.start();
      int end =
          kind != Token.Kind.NEWLINE && kind != Token.Kind.HASH && isBetweenDeclarations()
              ? foreign.skip(start)
              : start;
      if (end > start) {
        add(skipped, start);
        tokenizer = new Tokenizer(bytes, end, dialect);
        continue;
      }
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
          Word word = nameAt(start, tokenizer.end());
          if (word == null) {
            return false;
          }
          add(classify(word), start);
        }
        case PUNCTUATOR -> {
          // Those of several characters never matter here.
          add(tokenizer.end() > start + 1 ? operator : punctuator(code.charAt(start)), start);
          if (code.charAt(start) == '\\' || isDigraph(start) || !pairBracket(size - 1)) {
            return false;
          }
        }
        case HASH -> {
          if (code.startsWith(PreprocessedText.DEFINITION + "\n", start)) {
            continue;
          }
          while (kind != Token.Kind.NEWLINE && kind != Token.Kind.END) {
            kind = tokenizer.next();
          }
          String line = code.substring(start, Math.min(code.length(), tokenizer.start())).strip();
          add(new Word(line, Word.Kind.PRAGMA), start);
        }
        default -> {
          return false;
        }
      }
    }
    return true;
  }

  /**
   * Or it seems so: a declaration with foreign code in its middle is not understood, and is kept.
   */
  private boolean isBetweenDeclarations() {
    Word last = at(size - 1);
    return open < 0
        && (size == 0
            || last.is(';')
            || last.kind == Word.Kind.PRAGMA
            || (last.is('}') && at(partners[size - 1] - 1).is(')')));
  }

  private Word punctuator(char symbol) {
    if (punctuators[symbol] == null) {
      punctuators[symbol] = new Word(String.valueOf(symbol), Word.Kind.PUNCTUATOR);
    }
    return punctuators[symbol];
  }

  /** Null unless it is in the basic characters. */
  private @Nullable Word nameAt(int from, int to) {
    int hash = 0;
    for (int i = from; i < to; i++) {
      char c = code.charAt(i);
      if (c == '\\' || c >= 0x80) {
        return null;
      }
      hash = 31 * hash + c;
    }
    int slot = (hash ^ hash >>> 12) & (recent.length - 1);
    Word known = recent[slot];
    if (known == null || known.text.length() != to - from || !code.startsWith(known.text, from)) {
      recent[slot] = name(code.substring(from, to));
    }
    return recent[slot];
  }

  private boolean isDigraph(int at) {
    char first = code.charAt(at);
    return first == '<'
        ? code.startsWith("%", at + 1) || code.startsWith(":", at + 1)
        : (first == '%' || first == ':') && code.startsWith(">", at + 1);
  }

  private Word classify(Word word) {
    if (word.kind != Word.Kind.NAME) {
      return word;
    }
    if (at(size - 1).is('.') || followsArrow()) {
      return member;
    }
    return followsTagKeyword(size)
        ? tags.computeIfAbsent(word.text, tag -> new Word(tag, Word.Kind.TAG))
        : word;
  }

  /** As opposed to the end of {@code a-->b}. */
  private boolean followsArrow() {
    return at(size - 1).is('>') && at(size - 2).is('-') && !at(size - 3).is('-');
  }

  /** Attributes may stand between the two. */
  private boolean followsTagKeyword(int index) {
    Word.Kind kind = at(beforeAttributes(index)).kind;
    return kind == Word.Kind.STRUCT || kind == Word.Kind.ENUM;
  }

  /** The index of the last token before this one that is no part of an attribute. */
  private int beforeAttributes(int index) {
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
      if (!at(open).is(OPENING.charAt(CLOSING.indexOf(words[index].symbol)))) {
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

  List<Word> range(int from, int to) {
    return Arrays.asList(Arrays.copyOfRange(words, from, to));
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

  /** Whether the code at this offset has been passed over. */
  boolean isForeignAt(int offset) {
    int found = Arrays.binarySearch(starts, 0, size, offset);
    return at(found < 0 ? -found - 2 : found).kind == Word.Kind.FOREIGN;
  }

  /** Where the token starts in the code. */
  int offset(int index) {
    return index < size ? starts[index] : code.length();
  }

  /** The text of a number, which must not be the last token. */
  String numberAt(int index) {
    return words[index] == number ? code.substring(starts[index], starts[index + 1]).strip() : "";
  }

  boolean spells(int index, String punctuator) {
    return at(index).kind == Word.Kind.PUNCTUATOR && code.startsWith(punctuator, starts[index]);
  }

  /** The index of the last token before this one that a declarator cannot start with. */
  int beforeDeclarator(int name) {
    int at = name - 1;
    while (at(at).isAny("(*") || at(at).kind == Word.Kind.QUALIFIER) {
      at--;
    }
    return at;
  }

  /** Whether a type comes straight before the name, so that it is declared there and not used. */
  boolean followsType(int name) {
    Word before = at(beforeDeclarator(name));
    return before.kind == Word.Kind.TYPE || before.kind == Word.Kind.TAG || before.namesType;
  }

  /** Whether the brace opens the members of a structure, a union or an enumeration. */
  boolean opensMembers(int brace) {
    return at(brace - 1).kind == Word.Kind.TAG || followsTagKeyword(brace);
  }

  boolean opensConstants(int brace) {
    int next = at(brace - 1).kind == Word.Kind.TAG ? brace - 1 : brace;
    return at(beforeAttributes(next)).kind == Word.Kind.ENUM;
  }
}
