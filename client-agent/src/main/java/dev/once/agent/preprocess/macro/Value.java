package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A 64-bit integer of a conditional. */
record Value(long bits, boolean unsigned) {
  private static final Pattern INTEGER =
      Pattern.compile("(0x|0b|0|)([0-9a-f]*?)(u(?:ll?|z)?|(?:ll?|z)u?)?");

  static Value of(boolean truth) {
    return new Value(truth ? 1 : 0, false);
  }

  boolean isTrue() {
    return bits != 0;
  }

  static Value ofNumber(String text) {
    // Nearly every number in a header's conditions is a short decimal, perhaps with an L.
    String digits = text.endsWith("L") ? text.substring(0, text.length() - 1) : text;
    if (digits.length() < 10
        && (digits.length() == 1 || digits.charAt(0) != '0')
        && isDigits(digits)) {
      return new Value(Integer.parseInt(digits), false);
    }
    Matcher parts = INTEGER.matcher(text.toLowerCase(Locale.ROOT).replace("'", ""));
    try {
      if (parts.matches()) {
        int radix =
            switch (parts.group(1)) {
              case "0x" -> 16;
              case "0b" -> 2;
              case "0" -> 8;
              default -> 10;
            };
        long bits =
            Long.parseUnsignedLong(radix == 8 ? "0" + parts.group(2) : parts.group(2), radix);
        return new Value(
            bits, bits < 0 || (parts.group(3) != null && parts.group(3).contains("u")));
      }
    } catch (NumberFormatException e) {
      // Too large, or has a digit that its base lacks.
    }
    throw new ScanAbandoned("not an integer: " + text);
  }

  private static boolean isDigits(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) < '0' || text.charAt(i) > '9') {
        return false;
      }
    }
    return true;
  }

  static Value ofCharacter(String text, Dialect dialect) {
    int[] units = Escapes.values(text);
    boolean plain = text.startsWith("'");
    boolean needsCharset =
        dialect.otherCharset()
            || text.chars().anyMatch(c -> c >= 0x80)
            || (plain && text.matches(".*\\\\[uU].*"));
    if (units.length == 0
        || needsCharset
        || (!plain && units.length > 1)
        || text.startsWith("u8")) {
      throw new ScanAbandoned("the character constant " + text);
    }
    if (!plain) {
      boolean unsigned = !text.startsWith("L") || dialect.unsignedWideChar();
      return new Value(unsigned ? Integer.toUnsignedLong(units[0]) : units[0], unsigned);
    }
    if (units.length == 1) {
      return new Value(
          dialect.unsignedChar() ? units[0] & 0xff : (byte) units[0], dialect.unsignedChar());
    }
    int packed = 0;
    for (int unit : units) {
      packed = packed << 8 | (unit & 0xff);
    }
    return new Value(packed, false);
  }

  /** Division by zero gives 0; whether it is an error depends on whether it was evaluated. */
  Value apply(String operator, Value right) {
    boolean either = unsigned || right.unsigned;
    long other = right.bits;
    int order = either ? Long.compareUnsigned(bits, other) : Long.compare(bits, other);
    return switch (operator) {
      case "*" -> new Value(bits * other, either);
      case "/" ->
          new Value(
              other == 0 ? 0 : either ? Long.divideUnsigned(bits, other) : bits / other, either);
      case "%" ->
          new Value(
              other == 0 ? 0 : either ? Long.remainderUnsigned(bits, other) : bits % other, either);
      case "+" -> new Value(bits + other, either);
      case "-" -> new Value(bits - other, either);
      case "<<" -> new Value(bits << other, unsigned);
      case ">>" -> new Value(unsigned ? bits >>> other : bits >> other, unsigned);
      case "<" -> of(order < 0);
      case ">" -> of(order > 0);
      case "<=" -> of(order <= 0);
      case ">=" -> of(order >= 0);
      case "==" -> of(order == 0);
      case "!=" -> of(order != 0);
      case "&" -> new Value(bits & other, either);
      case "^" -> new Value(bits ^ other, either);
      case "|" -> new Value(bits | other, either);
      case "&&" -> of(isTrue() && right.isTrue());
      case "||" -> of(isTrue() || right.isTrue());
      default -> right;
    };
  }
}
