package dev.once.core.web;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Headers as people give them in settings. */
public final class Headers {
  private Headers() {}

  /** Each is NAME=VALUE or NAME: VALUE. The names come out in lower case. */
  public static Optional<Map<String, String>> parse(List<String> items) {
    Map<String, String> headers = new HashMap<>();
    for (String header : items) {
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
}
