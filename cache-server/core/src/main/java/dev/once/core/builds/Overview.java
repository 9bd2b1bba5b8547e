package dev.once.core.builds;

import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Many builds. Anyone with a scope's token can make that scope's figures up, so no sum mixes two.
 *
 * @param scope the one that the totals and the causes are of
 * @param scopes the totals of each, the trusted builds first
 */
public record Overview(
    String scope, Totals totals, List<Cost> causes, List<Scope> scopes, List<Build> builds) {
  /** The builds of one scope. */
  public record Scope(String scope, long builds, Totals totals) {}

  private static final int MAX_CAUSES = 100;

  /** Of what {@link BuildSource#builds} gives. */
  public static Overview of(List<List<BuildShare>> builds) {
    TreeMap<String, List<BuildShare>> byScope =
        builds.stream()
            .flatMap(List::stream)
            .collect(
                Collectors.groupingBy(BuildShare::getScope, TreeMap::new, Collectors.toList()));
    String scope = byScope.isEmpty() ? "" : byScope.firstKey();
    BuildSummary.Builder sum = Tally.of(byScope.getOrDefault(scope, List.of())).summary(MAX_CAUSES);
    return new Overview(
        scope,
        Totals.of(sum),
        Cost.of(sum.getCostsList(), Map.of()),
        byScope.entrySet().stream()
            .map(
                one ->
                    new Scope(
                        one.getKey(),
                        Builds.group(one.getValue()).size(),
                        Totals.of(one.getValue())))
            .toList(),
        builds.stream().map(Build::of).toList());
  }
}
