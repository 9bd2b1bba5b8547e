package dev.once.core.text;

import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Durations as people write them. */
public final class Durations {
  public static final String ALLOWED = "a whole number above 0 with ms, s, m, h or d, such as 30s";

  private static final Pattern FORM = Pattern.compile("([1-9]\\d{0,5}) ?(ms|s|m|h|d)");

  /** Keeps a count of nanoseconds inside a long. */
  private static final int MAX_DAYS = 36_500;

  private Durations() {}

  /** Roughly, for reading at a glance. */
  public static String format(long millis) {
    if (millis < 1000) {
      return millis + " ms";
    } else if (millis < 120_000) {
      return String.format(Locale.ROOT, "%.1f s", millis / 1000.0);
    }
    return millis < 7_200_000
        ? Math.round(millis / 60_000.0) + " min"
        : String.format(Locale.ROOT, "%.1f h", millis / 3_600_000.0);
  }

  public static Optional<Duration> parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    long amount = Long.parseLong(parts.group(1));
    return Optional.of(
        switch (parts.group(2)) {
          case "ms" -> Duration.ofMillis(amount);
          case "s" -> Duration.ofSeconds(amount);
          case "m" -> Duration.ofMinutes(amount);
          case "h" -> Duration.ofHours(amount);
          default -> Duration.ofDays(Math.min(amount, MAX_DAYS));
        });
  }
}
