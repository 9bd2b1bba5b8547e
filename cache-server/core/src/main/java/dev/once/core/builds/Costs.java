package dev.once.core.builds;

import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Adds up units and their time by cause. Whatever is left out of a list is in its last row. */
final class Costs {
  private static final String MORE = "more";
  private static final int MAX_CAUSES = 2000;

  private final Map<String, BuildSummary.Cost.Builder> bySummary = new HashMap<>();
  private long units;
  private long millis;

  void add(Cause cause, long millis) {
    add(cause.getKind(), cause.getSummary(), 1, millis);
  }

  void add(String kind, String summary, long units, long millis) {
    addUnnamed(units, millis);
    if (!kind.equals(MORE) && (bySummary.size() < MAX_CAUSES || bySummary.containsKey(summary))) {
      BuildSummary.Cost.Builder sum =
          bySummary.computeIfAbsent(
              summary, unused -> BuildSummary.Cost.newBuilder().setKind(kind).setSummary(summary));
      sum.setUnits(sum.getUnits() + units).setMillis(sum.getMillis() + millis);
    }
  }

  void addUnnamed(long units, long millis) {
    this.units += units;
    this.millis += millis;
  }

  /** So many, the costliest first, and then the rest as one. */
  List<BuildSummary.Cost> top(int count) {
    List<BuildSummary.Cost> rows =
        bySummary.values().stream()
            .map(BuildSummary.Cost.Builder::build)
            .sorted(
                Comparator.comparingLong(BuildSummary.Cost::getMillis)
                    .thenComparingLong(BuildSummary.Cost::getUnits)
                    .reversed()
                    .thenComparing(BuildSummary.Cost::getSummary))
            .limit(count)
            .collect(Collectors.toCollection(ArrayList::new));
    long rest = units - rows.stream().mapToLong(BuildSummary.Cost::getUnits).sum();
    if (rest > 0) {
      rows.add(
          BuildSummary.Cost.newBuilder()
              .setKind(MORE)
              .setSummary("other causes")
              .setUnits(rest)
              .setMillis(millis - rows.stream().mapToLong(BuildSummary.Cost::getMillis).sum())
              .build());
    }
    return rows;
  }
}
