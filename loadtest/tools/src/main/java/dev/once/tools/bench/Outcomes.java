package dev.once.tools.bench;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What a cache says that it did. The details have the names that it gives them. */
record Outcomes(long hits, long misses, Map<String, Long> details) {
  static final Outcomes NONE = new Outcomes(0, 0, Map.of());

  Outcomes plus(Outcomes other) {
    Map<String, Long> sums = new TreeMap<>(details);
    other.details.forEach((name, count) -> sums.merge(name, count, Long::sum));
    return new Outcomes(hits + other.hits, misses + other.misses, sums);
  }

  String describe() {
    String counts = hits + " hits, " + misses + " misses";
    return details.isEmpty()
        ? counts
        : new TreeMap<>(details)
            .entrySet().stream()
                .map(detail -> detail.getKey() + " " + detail.getValue())
                .collect(Collectors.joining(", ", counts + " (", ")"));
  }
}
