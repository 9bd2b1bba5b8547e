package dev.once.agent.preprocess.lex;

import java.util.function.IntPredicate;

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

  /**
   * Passes over bytes that mean only themselves and are in a class. Most of a file goes this way.
   */
  void skipPlain(boolean[] members) {
    byte[] bytes = source;
    int at = position;
    while (at < bytes.length && members[bytes[at] & 0xff]) {
      at++;
    }
    position = at;
  }

  /** Likewise, and carries a {@link String#hashCode} on over them. */
  int hashPlain(boolean[] members, int hashSoFar) {
    byte[] bytes = source;
    int at = position;
    int hash = hashSoFar;
    for (; at < bytes.length && members[bytes[at] & 0xff]; at++) {
      hash = 31 * hash + (bytes[at] & 0xff);
    }
    position = at;
    return hash;
  }

  /** A class for {@link #skipPlain}. */
  static boolean[] plain(IntPredicate isMember) {
    boolean[] members = new boolean[256];
    for (int c = 0; c < members.length; c++) {
      members[c] = c != '\\' && c != '?' && c != '\r' && isMember.test(c);
    }
    return members;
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
