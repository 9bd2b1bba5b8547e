package dev.once.agent.call.settings;

import dev.once.core.remote.Address;
import dev.once.core.s3.AwsSettings;
import dev.once.core.s3.BucketAddress;
import dev.once.core.text.ByteSize;
import dev.once.core.text.Durations;
import dev.once.core.wire.Names;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A kind of setting value: what is allowed, and how it is read from raw text. */
record ValueType<T>(String allowed, Function<String, Optional<T>> parser) {
  static final ValueType<String> PATH = new ValueType<>("a path", Optional::of);
  static final ValueType<List<String>> PATHS =
      new ValueType<>(
          "paths, with commas or colons between", text -> Optional.of(split(text, "[,:]")));
  static final ValueType<List<String>> WORDS =
      new ValueType<>(
          "a program and its arguments, with spaces or commas between",
          text -> Optional.of(split(text, "[,\\s]")));
  static final ValueType<List<String>> OPTIONS =
      new ValueType<>(
          "options with commas or spaces between, each ending in * if a value is joined to it, or in _ if one follows it",
          text ->
              Optional.of(split(text, "[,\\s]"))
                  .filter(
                      patterns ->
                          patterns.stream()
                              .allMatch(pattern -> pattern.matches("-[!-)+-~]+\\*?"))));
  static final ValueType<String> TEXT = new ValueType<>("any text", Optional::of);
  static final ValueType<Boolean> SWITCH =
      new ValueType<>("true or false (also 1, 0, yes, no, on, off)", ValueType::parseSwitch);
  static final ValueType<Double> SHARE =
      new ValueType<>("a number from 0 to 1, such as 0.01", ValueType::parseShare);
  static final ValueType<Duration> DURATION = new ValueType<>(Durations.ALLOWED, Durations::parse);
  static final ValueType<String> SECRET =
      new ValueType<>(
          "a secret of printable ASCII, without spaces",
          text ->
              Optional.of(text.strip())
                  .filter(Pattern.compile("[!-~]{0,8000}").asMatchPredicate()));
  static final ValueType<String> NAME =
      new ValueType<>(Names.ALLOWED, text -> Optional.of(text.strip()).filter(Names::isValid));
  static final ValueType<List<String>> SERVERS =
      new ValueType<>(
          "grpc://HOST:PORT or grpcs://HOST:PORT, or several with commas between; or one of s3://BUCKET/PREFIX, http(s)://HOST/PATH and reapi(s)://HOST:PORT/INSTANCE",
          ValueType::parseServers);
  static final ValueType<String> ENDPOINT =
      new ValueType<>("http://HOST[:PORT] or https://HOST[:PORT]", ValueType::parseEndpoint);
  static final ValueType<String> REGION =
      new ValueType<>(
          "a name such as eu-west-1",
          text ->
              Optional.of(text.strip())
                  .filter(name -> name.isEmpty() || AwsSettings.isRegion(name)));
  static final ValueType<Map<String, String>> HEADERS =
      new ValueType<>(
          "NAME=VALUE in printable ASCII, or several with commas between", ValueType::parseHeaders);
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

  static ValueType<String> oneOf(String... names) {
    return new ValueType<>(
        "one of " + String.join(", ", names),
        text -> Stream.of(names).filter(text.strip()::equalsIgnoreCase).findFirst());
  }

  Optional<T> parse(String raw) {
    return parser.apply(raw);
  }

  private static List<String> split(String text, String separator) {
    return Stream.of(text.split(separator, -1))
        .map(String::strip)
        .filter(item -> !item.isEmpty())
        .toList();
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

  private static Optional<String> parseEndpoint(String text) {
    return text.isBlank() ? Optional.of("") : Address.parseEndpoint(text).map(Address::toString);
  }

  /** Also takes NAME: VALUE. The names come out in lower case. */
  private static Optional<Map<String, String>> parseHeaders(String text) {
    Map<String, String> headers = new HashMap<>();
    for (String header : text.isBlank() ? List.<String>of() : split(text, ",")) {
      String[] parts = header.split("[=:]", 2);
      String name = parts[0].strip().toLowerCase(Locale.ROOT);
      // gRPC keeps names that end in -bin for binary values.
      if (parts.length < 2 || !name.matches("[\\w.-]+(?<!-bin)") || !parts[1].matches("[ -~]+")) {
        return Optional.empty();
      }
      headers.put(name, parts[1].strip());
    }
    return Optional.of(Map.copyOf(headers));
  }

  private static Optional<List<String>> parseServers(String text) {
    String one = text.strip();
    if (one.startsWith("s3:")) {
      return BucketAddress.parse(one).map(address -> List.of(address.toString()));
    }
    if (one.startsWith("http") || one.startsWith("reapi")) {
      return Address.parse(one, "http", "https", "reapi", "reapis").map(unused -> List.of(one));
    }
    List<String> servers = new ArrayList<>();
    for (String server : text.split(",", -1)) {
      Optional<String> url = Address.parseServer(server, "grpc", "grpcs").map(Address::toString);
      if (url.isPresent()) {
        servers.add(url.get());
      } else if (!server.isBlank()) {
        return Optional.empty();
      }
    }
    return Optional.of(List.copyOf(servers));
  }
}
