package dev.once.core.builds;

import dev.once.proto.v1.BuildSummary;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What one cause has cost.
 *
 * @param millis of the compiler's processor time
 */
public record Cost(String kind, String summary, String detail, long units, long millis) {
  static List<Cost> of(List<BuildSummary.Cost> costs, Map<String, String> details) {
    return costs.stream()
        .map(
            cost ->
                new Cost(
                    cost.getKind(),
                    cost.getSummary(),
                    details.getOrDefault(cost.getSummary(), ""),
                    cost.getUnits(),
                    cost.getMillis()))
        .toList();
  }

  /** The first so many, and then the rest as one. */
  public static List<Cost> top(List<Cost> all, int count) {
    Costs costs = new Costs();
    Map<String, String> details = new HashMap<>();
    for (Cost cost : all) {
      costs.add(cost.kind, cost.summary, cost.units, cost.millis);
      details.put(cost.summary, cost.detail);
    }
    return of(costs.top(count), details);
  }
}
