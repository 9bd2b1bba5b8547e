package dev.once.agent.preprocess.lex;

import java.util.Arrays;

/** The values of string and character literals. */
public final class Escapes {
  private static final String SIMPLE = "abefnrtv";
  private static final String SIMPLE_VALUES = "\007\b\033\f\n\r\t\013";

  private Escapes() {}

  /** The value of each character between the quotes of a literal that is not raw. */
  public static int[] values(String literal) {
    int end = literal.length() - 1;
    int[] values = new int[end];
    int count = 0;
    int at = literal.indexOf(literal.charAt(end)) + 1;
    while (at < end) {
      int value = literal.charAt(at++);
      if (value == '\\' && at < end) {
        char kind = literal.charAt(at);
        int radix = Character.digit(kind, 8) >= 0 ? 8 : 16;
        int digits = radix == 8 ? 3 : kind == 'u' ? 4 : kind == 'U' ? 8 : kind == 'x' ? end : 0;
        at += radix == 8 ? 0 : 1;
        value =
            digits > 0
                ? 0
                : SIMPLE.indexOf(kind) < 0 ? kind : SIMPLE_VALUES.charAt(SIMPLE.indexOf(kind));
        for (;
            digits > 0 && at < end && Character.digit(literal.charAt(at), radix) >= 0;
            digits--) {
          value = value * radix + Character.digit(literal.charAt(at++), radix);
        }
      }
      values[count++] = value;
    }
    return Arrays.copyOf(values, count);
  }

  /** The bytes of a string literal, as raw text. */
  public static String content(String literal) {
    int quote = literal.indexOf('"');
    if (quote > 0 && literal.charAt(quote - 1) == 'R') {
      int opening = literal.indexOf('(');
      return literal.substring(opening + 1, Math.max(opening + 1, literal.lastIndexOf(')')));
    }
    StringBuilder content = new StringBuilder();
    for (int value : values(literal)) {
      content.append((char) (value & 0xff));
    }
    return content.toString();
  }

  /** Writes text as a string literal, as the {@code #} operator and {@code __FILE__} do. */
  public static String quote(String text) {
    return '"' + escape(text) + '"';
  }

  public static String escape(String text) {
    return text.replace("\\", "\\\\").replace("\"", "\\\"");
  }
}
