package dev.once.agent.lex;

/** Walks source bytes as the first two phases of translation see them: no trigraphs, no splices. */
final class Cursor {
  static final int END = -1;

  private static final String TRIGRAPH_ENDINGS = "=/'()!<>-";
  private static final String TRIGRAPH_MEANINGS = "#\\^[]|{}~";

  final byte[] source;

  /** May be set back to an earlier value. */
  int position;

  private final boolean trigraphs;
  private int width;

  Cursor(byte[] source, int position, boolean trigraphs) {
    this.source = source;
    this.position = position;
    this.trigraphs = trigraphs;
  }

  /** The next character, with every kind of line end as a line feed. */
  int peek() {
    if (position >= source.length) {
      width = 0;
      return END;
    }
    int c = source[position] & 0xff;
    width = 1;
    return c == '\\' || c == '?' || c == '\r' ? peekSlowly() : c;
  }

  /** Steps over what {@link #peek} returned. */
  void advance() {
    position += width;
  }

  boolean take(int expected) {
    if (peek() != expected) {
      return false;
    }
    advance();
    return true;
  }

  private int peekSlowly() {
    while (true) {
      int c = at(position);
      width = c == END ? 0 : 1;
      if (c == '\r') {
        width = lineEndWidth(position);
        return '\n';
      }
      if (c == '?' && trigraphs && at(position + 1) == '?') {
        int index = TRIGRAPH_ENDINGS.indexOf(at(position + 2));
        if (index >= 0) {
          c = TRIGRAPH_MEANINGS.charAt(index);
          width = 3;
        }
      }
      if (c != '\\') {
        return c;
      }
      // Both compilers allow blanks between the backslash and the line end.
      int after = position + width;
      while (isBlank(at(after))) {
        after++;
      }
      if (lineEndWidth(after) == 0) {
        return c;
      }
      position = after + lineEndWidth(after);
    }
  }

  private int lineEndWidth(int index) {
    int c = at(index);
    return c == '\r' && at(index + 1) == '\n' ? 2 : c == '\r' || c == '\n' ? 1 : 0;
  }

  int at(int index) {
    return index < source.length ? source[index] & 0xff : END;
  }

  static boolean isBlank(int c) {
    return c == ' ' || c == '\t' || c == '\f' || c == 0x0b || c == 0;
  }
}
