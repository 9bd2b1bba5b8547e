package dev.once.agent.settings;

import dev.once.server.store.ByteSize;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A kind of setting value: what is allowed, and how it is read from raw text. */
record ValueType<T>(String allowed, Function<String, Optional<T>> parser) {
  static final ValueType<String> PATH = new ValueType<>("a path", Optional::of);
  static final ValueType<Boolean> SWITCH =
      new ValueType<>("true or false (also 1, 0, yes, no, on, off)", ValueType::parseSwitch);
  static final ValueType<Double> SHARE =
      new ValueType<>("a number from 0 to 1, such as 0.01", ValueType::parseShare);
  static final ValueType<Duration> DURATION =
      new ValueType<>(
          "a whole number above 0 with ms, s, m or h, such as 30s", ValueType::parseDuration);
  static final ValueType<List<String>> SERVERS =
      new ValueType<>("grpc://HOST:PORT, or several with commas between", ValueType::parseServers);

  static final ValueType<Long> SIZE = new ValueType<>(ByteSize.ALLOWED, ByteSize::parse);
  static final ValueType<AutoPchMode> AUTO_PCH =
      new ValueType<>(
          "exact, all or off",
          text ->
              Stream.of(AutoPchMode.values())
                  .filter(mode -> mode.name().equalsIgnoreCase(text.strip()))
                  .findFirst());

  private static final Pattern SHARE_FORM =
      Pattern.compile("(\\d+\\.?\\d*|\\.\\d+)([eE]-?\\d{1,2})?");
  private static final Pattern DURATION_FORM = Pattern.compile("([1-9]\\d{0,5}) ?(ms|s|m|h)");
  private static final Pattern SERVER_FORM =
      Pattern.compile("(grpc://(?:\\[[0-9a-fA-F:.]+]|[\\w.-]+):([1-9]\\d{0,4}))/?");

  Optional<T> parse(String raw) {
    return parser.apply(raw);
  }

  private static Optional<Boolean> parseSwitch(String text) {
    return switch (text.strip().toLowerCase(Locale.ROOT)) {
      case "1", "true", "yes", "on" -> Optional.of(true);
      case "0", "false", "no", "off" -> Optional.of(false);
      default -> Optional.empty();
    };
  }

  private static Optional<Double> parseShare(String text) {
    return Optional.of(text.strip())
        .filter(SHARE_FORM.asMatchPredicate())
        .map(Double::valueOf)
        .filter(share -> share <= 1);
  }

  private static Optional<Duration> parseDuration(String text) {
    Matcher parts = DURATION_FORM.matcher(text.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    long amount = Long.parseLong(parts.group(1));
    return Optional.of(
        switch (parts.group(2)) {
          case "ms" -> Duration.ofMillis(amount);
          case "s" -> Duration.ofSeconds(amount);
          case "m" -> Duration.ofMinutes(amount);
          default -> Duration.ofHours(amount);
        });
  }

  private static Optional<List<String>> parseServers(String text) {
    List<String> servers = new ArrayList<>();
    for (String server : text.split(",", -1)) {
      Matcher parts = SERVER_FORM.matcher(server.strip());
      if (parts.matches() && Integer.parseInt(parts.group(2)) <= 0xffff) {
        servers.add(parts.group(1));
      } else if (!server.isBlank()) {
        return Optional.empty();
      }
    }
    return Optional.of(List.copyOf(servers));
  }
}
