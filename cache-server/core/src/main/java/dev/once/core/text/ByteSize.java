package dev.once.core.text;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes as people write them. The units are powers of 1024. */
public final class ByteSize {
  public static final String ALLOWED = "a size of at least 100M, such as 500M, 1.5G or 2T";

  private static final long MINIMUM = 100L << 20;
  private static final Pattern FORM =
      Pattern.compile("(\\d{1,6}(?:\\.\\d{1,6})?) ?([KMGT])(?:i?B?)", Pattern.CASE_INSENSITIVE);

  private ByteSize() {}

  /** The size of a store. */
  public static Optional<Long> parse(String text) {
    return parseAny(text).filter(size -> size >= MINIMUM);
  }

  public static Optional<Long> parseAny(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    int shift = 10 + 10 * "KMGT".indexOf(parts.group(2).toUpperCase(Locale.ROOT));
    return Optional.of((long) (Double.parseDouble(parts.group(1)) * (1L << shift)))
        .filter(size -> size > 0);
  }

  public static String format(long bytes) {
    int unit = Math.min(4, (Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
    return unit == 0
        ? bytes + " B"
        : String.format(
            Locale.ROOT, "%.1f %ciB", bytes / Math.pow(1024, unit), "KMGT".charAt(unit - 1));
  }
}
