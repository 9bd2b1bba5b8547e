package dev.once.agent.preprocess.prune;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The constants of an enumeration whose values are all plain to see. Those that kept code does not
 * name show only in the range of the values, which decides the type.
 *
 * @param brace the index of the token that opens them
 */
record Enumeration(int brace, Map<Word, Long> values) {
  /** The largest values of the integer types that it can have. */
  private static final List<Long> LIMITS = List.of(0x7fL, 0xffL, 0x7fffL, 0xffffL, 0x7fffffffL);

  private static final Pattern NUMBER =
      Pattern.compile("(0[0-7]{0,11}|[1-9]\\d{0,9}|0[xX]\\p{XDigit}{1,8})([uU]?)");

  /** Empty if a value is computed in any but the simplest ways, or is no {@code int}. */
  static Optional<Enumeration> at(Tokens tokens, int brace) {
    Map<Word, Long> values = new LinkedHashMap<>();
    long value = -1;
    for (int from = brace + 1, to; from < tokens.partner(brace); from = to + 1) {
      to = from;
      while (to < tokens.partner(brace) && !tokens.at(to).is(',')) {
        to = tokens.partner(to) + 1;
      }
      value =
          to == from + 1
              ? value + 1
              : tokens.at(from + 1).is('=') ? valueOf(tokens, from + 2, to) : Long.MAX_VALUE;
      if (Math.abs(value) > Integer.MAX_VALUE || tokens.at(from).kind != Word.Kind.NAME) {
        return Optional.empty();
      }
      values.put(tokens.at(from), value);
    }
    return values.isEmpty() ? Optional.empty() : Optional.of(new Enumeration(brace, values));
  }

  /** Of a number, its negative, or a sum or a shift of two. Anything else is out of range. */
  private static long valueOf(Tokens tokens, int from, int to) {
    if (to - from > 2 && tokens.at(from).is('(') && tokens.partner(from) == to - 1) {
      return tokens.at(from + 1).is('(') ? Long.MAX_VALUE : valueOf(tokens, from + 1, to - 1);
    }
    Matcher last = NUMBER.matcher(tokens.numberAt(to - 1));
    if (to == from || !last.matches()) {
      return Long.MAX_VALUE;
    }
    long right = Long.decode(last.group(1));
    if (to == from + 1) {
      return right;
    } else if (to == from + 2 && tokens.at(from).is('-') && last.group(2).isEmpty()) {
      return -right;
    }
    long left = to == from + 3 ? valueOf(tokens, from, from + 1) : Long.MAX_VALUE;
    if (left <= Integer.MAX_VALUE && tokens.at(from + 1).is('+')) {
      return left + right;
    }
    return left <= Integer.MAX_VALUE && right < 31 && tokens.spells(from + 1, "<<")
        ? left << right
        : Long.MAX_VALUE;
  }

  /** What stands between its braces. The range's two constants get names that start so. */
  String printUsed(String prefix) {
    StringBuilder out = new StringBuilder();
    values.forEach((name, value) -> out.append(name.used ? name.text + " = " + value + ",\n" : ""));
    long least = Collections.min(values.values());
    long most = Collections.max(values.values());
    out.append(prefix).append("_least = ").append(least < 0 ? -1 - limitOf(-1 - least) : 0);
    return out.append(", ").append(prefix).append("_most = ").append(limitOf(most)).toString();
  }

  private static long limitOf(long value) {
    return LIMITS.stream().filter(limit -> value <= limit).findFirst().orElseThrow();
  }
}
