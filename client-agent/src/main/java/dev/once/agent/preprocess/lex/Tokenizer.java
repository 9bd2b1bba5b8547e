package dev.once.agent.preprocess.lex;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Token.Kind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Splits bytes into tokens. It allocates only when asked for one, since most are passed over. */
public final class Tokenizer {
  private static final int MAX_RAW_DELIMITER = 16;
  private static final Set<String> LITERAL_PREFIXES = Set.of("L", "u", "U", "u8");
  private static final Set<String> RAW_PREFIXES = Set.of("R", "LR", "uR", "UR", "u8R");

  private static final boolean[] BLANKS = Cursor.plain(Cursor::isBlank);
  private static final boolean[] IN_BLOCK_COMMENT = Cursor.plain(c -> c != '*');
  private static final boolean[] IN_LINE_COMMENT = Cursor.plain(c -> c != '\n');
  private static final boolean[] IN_EVERY_IDENTIFIER =
      Cursor.plain(
          c -> ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_' || isDigit(c) || c >= 0x80);

  private final Cursor cursor;
  private final Dialect dialect;
  private Kind kind = Kind.NEWLINE;
  private int start;
  private boolean spaced;
  private boolean verbatim;
  private int hash;

  public Tokenizer(byte[] source, int position, Dialect dialect) {
    cursor = new Cursor(source, position, dialect.trigraphs());
    this.dialect = dialect;
  }

  /** The tokens of the first line of raw text. */
  public static List<Token> tokens(String text, Dialect dialect) {
    return new Tokenizer(RawText.bytes(text), 0, dialect).restOfLine();
  }

  List<Token> restOfLine() {
    List<Token> tokens = new ArrayList<>();
    for (next(); !atLineEnd(); next()) {
      tokens.add(token());
    }
    return tokens;
  }

  public Kind next() {
    return next(false);
  }

  /** Where a header's name may stand, {@code //}, quotes and backslashes in it mean nothing. */
  Kind next(boolean headerNameAllowed) {
    int c = skipSpace();
    start = cursor.position;
    verbatim = false;
    cursor.advance();
    kind = headerNameAllowed && readHeaderName(c) ? Kind.HEADER_NAME : read(c);
    return kind;
  }

  Kind kind() {
    return kind;
  }

  boolean atLineEnd() {
    return kind == Kind.NEWLINE || kind == Kind.END;
  }

  public int start() {
    return start;
  }

  public int end() {
    return cursor.position;
  }

  /** The {@link String#hashCode} of an identifier's or a number's text. */
  int hash() {
    return hash;
  }

  boolean isIdentifier(String name) {
    return kind == Kind.IDENTIFIER && hash == name.hashCode() && text().equals(name);
  }

  /** The first byte of the token as it is written, which may be the start of a trigraph. */
  int firstByte() {
    return cursor.at(start);
  }

  boolean follows(char before) {
    return start > 0 && cursor.at(start - 1) == before;
  }

  Token token() {
    return new Token(kind, text(), spaced, false);
  }

  public String text() {
    String raw = new String(cursor.source, start, end() - start, ISO_8859_1);
    if (verbatim || (raw.indexOf('\\') < 0 && raw.indexOf('?') < 0)) {
      return raw;
    }
    StringBuilder clean = new StringBuilder();
    Cursor again = new Cursor(RawText.bytes(raw), 0, dialect.trigraphs());
    for (int c = again.peek(); c != Cursor.END; again.advance(), c = again.peek()) {
      clean.append((char) c);
    }
    return clean.toString();
  }

  private int skipSpace() {
    for (spaced = false; ; spaced = true) {
      int c = cursor.peek();
      if (c > '/') {
        return c;
      } else if (Cursor.isBlank(c)) {
        cursor.advance();
        cursor.skipPlain(BLANKS);
      } else if (c != '/') {
        return c;
      } else if (!skipComment()) {
        return cursor.peek();
      }
    }
  }

  private boolean skipComment() {
    int slash = cursor.position;
    cursor.advance();
    if (cursor.take('*')) {
      for (int c = cursor.peek(); c != Cursor.END; c = cursor.peek()) {
        cursor.advance();
        if (c == '*' && cursor.take('/')) {
          break;
        }
        cursor.skipPlain(IN_BLOCK_COMMENT);
      }
      return true;
    }
    if (dialect.lineComments() && cursor.take('/')) {
      for (int c = cursor.peek(); c != '\n' && c != Cursor.END; c = cursor.peek()) {
        cursor.advance();
        cursor.skipPlain(IN_LINE_COMMENT);
      }
      return true;
    }
    cursor.position = slash;
    return false;
  }

  private boolean readHeaderName(int opening) {
    if (opening != '<' && opening != '"') {
      return false;
    }
    int after = cursor.position;
    for (int c = cursor.peek(); c != '\n' && c != Cursor.END; c = cursor.peek()) {
      cursor.advance();
      if (c == (opening == '<' ? '>' : '"')) {
        return true;
      }
    }
    cursor.position = after;
    return false;
  }

  private Kind read(int c) {
    if (isDigit(c) || (c == '.' && isDigit(cursor.peek()))) {
      return readNumber(c);
    }
    if (isIdentifierPart(c)) {
      return readIdentifier(c);
    }
    return switch (c) {
      case Cursor.END -> Kind.END;
      case '\n' -> Kind.NEWLINE;
      case '"', '\'' -> readQuoted(c);
      case '#' -> cursor.take('#') ? Kind.PASTE : Kind.HASH;
      case '%' ->
          !dialect.digraphs() || !cursor.take(':')
              ? Kind.PUNCTUATOR
              : takeBoth('%', ':') ? Kind.PASTE : Kind.HASH;
      default -> readPunctuator(c);
    };
  }

  /** Joins only what means something to the preprocessor; the rest keep their spelling anyway. */
  private Kind readPunctuator(int c) {
    switch (c) {
      case '<', '>' -> {
        if (!cursor.take(c)) {
          cursor.take('=');
        }
      }
      case '=', '!' -> cursor.take('=');
      case '&', '|', ':' -> cursor.take(c);
      case '.' -> takeBoth('.', '.');
      default -> {}
    }
    return Kind.PUNCTUATOR;
  }

  private boolean takeBoth(int first, int second) {
    int before = cursor.position;
    if (cursor.take(first) && cursor.take(second)) {
      return true;
    }
    cursor.position = before;
    return false;
  }

  private Kind readIdentifier(int first) {
    int sum = cursor.hashPlain(IN_EVERY_IDENTIFIER, first);
    int c = cursor.peek();
    while (isIdentifierPart(c) || (c == '\\' && (cursor.at(cursor.position + 1) | 0x20) == 'u')) {
      sum = 31 * sum + c;
      cursor.advance();
      c = cursor.peek();
    }
    hash = sum;
    if (c == '"' && dialect.rawStrings() && RAW_PREFIXES.contains(text()) && readRawString()) {
      return Kind.STRING;
    }
    if ((c == '"' || c == '\'') && LITERAL_PREFIXES.contains(text())) {
      cursor.take(c);
      return readQuoted(c);
    }
    return Kind.IDENTIFIER;
  }

  private Kind readNumber(int first) {
    hash = first;
    for (int previous = first; ; ) {
      int c = cursor.peek();
      int before = cursor.position;
      cursor.advance();
      boolean sign =
          (c == '+' || c == '-') && ((previous | 0x20) == 'e' || (previous | 0x20) == 'p');
      boolean separator = c == '\'' && dialect.digitSeparators() && isIdentifierPart(cursor.peek());
      if (!isIdentifierPart(c) && c != '.' && !sign && !separator) {
        cursor.position = before;
        return Kind.NUMBER;
      }
      hash = 31 * hash + c;
      previous = c;
    }
  }

  private Kind readQuoted(int quote) {
    boolean escaped = false;
    for (int c = cursor.peek(); c != '\n' && c != Cursor.END; c = cursor.peek()) {
      cursor.advance();
      if (c == quote && !escaped) {
        return quote == '"' ? Kind.STRING : Kind.CHARACTER;
      }
      escaped = c == '\\' && !escaped;
    }
    return Kind.UNTERMINATED;
  }

  /** Splices and trigraphs do not apply inside a raw string, so this reads the bytes directly. */
  private boolean readRawString() {
    byte[] source = cursor.source;
    int delimiter = cursor.position + 1;
    int opening = delimiter;
    while (cursor.at(opening) != '(') {
      int c = cursor.at(opening++);
      if (c <= ' ' || c == ')' || c == '\\' || opening - delimiter > MAX_RAW_DELIMITER) {
        return false;
      }
    }
    int size = opening - delimiter;
    int closing = opening + 1;
    while (closing < source.length
        && !(source[closing] == ')'
            && cursor.at(closing + 1 + size) == '"'
            && Arrays.equals(
                source, closing + 1, closing + 1 + size, source, delimiter, opening))) {
      closing++;
    }
    cursor.position = Math.min(source.length, closing + size + 2);
    verbatim = true;
    return true;
  }

  private boolean isIdentifierPart(int c) {
    return c >= 0 && (IN_EVERY_IDENTIFIER[c] || (c == '$' && dialect.dollars()));
  }

  private static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }
}
