package dev.once.core.builds;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * A build beside its base.
 *
 * @param hitRateChange from -1 to 1
 * @param growth by how much the units that both builds have take longer to compile, as a share of
 *     their time in the base
 * @param causes of the build's misses
 * @param slower the units that take clearly longer to compile, those that have lost most first
 * @param newlyUncacheable the units that bypass the cache, and that did not in the base
 */
public record Comparison(
    Build build,
    Build base,
    long missingRecords,
    double hitRateChange,
    double growth,
    long commonUnits,
    long addedUnits,
    long absentUnits,
    List<Cost> causes,
    List<Change> slower,
    List<Change> newlyUncacheable) {
  /** One unit, with the compiler's processor time for it in both builds. */
  public record Change(String source, String cause, long millis, long baseMillis) {}

  /** Less is within what two machines differ by. */
  private static final double CLEAR_GROWTH = 1.25;

  private static final long CLEAR_MILLIS = 100;
  private static final int MAX_ROWS = 100;

  /** All the calls that have one source, which a build may compile in several ways. */
  private record Source(String cause, long millis, int compiles) {
    Source plus(Source other) {
      return new Source(
          cause.isEmpty() ? other.cause : cause, millis + other.millis, compiles + other.compiles);
    }
  }

  public static Comparison of(BuildReport report, BuildReport base) {
    Map<String, Source> now = sourcesOf(report, false);
    Map<String, Source> before = sourcesOf(base, false);
    List<Change> common = new ArrayList<>();
    now.forEach(
        (name, source) -> {
          Source earlier = before.get(name);
          if (earlier != null) {
            common.add(
                new Change(
                    name,
                    source.cause,
                    source.millis,
                    earlier.millis * source.compiles / earlier.compiles));
          }
        });
    long millis = common.stream().mapToLong(Change::millis).sum();
    long baseMillis = common.stream().mapToLong(Change::baseMillis).sum();
    Set<String> bypassedBefore = sourcesOf(base, true).keySet();
    Map<String, Source> bypassed = sourcesOf(report, true);
    Totals totals = report.about().totals();
    return new Comparison(
        report.about(),
        base.about(),
        report.missingRecords() + base.missingRecords(),
        totals.compiles() == 0 ? 0 : totals.hitRate() - base.about().totals().hitRate(),
        baseMillis == 0 ? 0 : (double) (millis - baseMillis) / baseMillis,
        common.size(),
        now.size() - common.size(),
        before.keySet().stream()
            .filter(name -> !now.containsKey(name) && !bypassed.containsKey(name))
            .count(),
        report.causes(),
        common.stream()
            .filter(
                unit ->
                    unit.millis
                        > Math.max(
                            CLEAR_GROWTH * unit.baseMillis,
                            (double) unit.baseMillis + CLEAR_MILLIS))
            .sorted(Comparator.comparingLong(unit -> unit.baseMillis - unit.millis))
            .limit(MAX_ROWS)
            .toList(),
        bypassed.entrySet().stream()
            .filter(
                unit ->
                    before.containsKey(unit.getKey()) && !bypassedBefore.contains(unit.getKey()))
            .map(
                unit ->
                    new Change(
                        unit.getKey(),
                        unit.getValue().cause,
                        0,
                        requireNonNull(before.get(unit.getKey())).millis))
            .limit(MAX_ROWS)
            .toList());
  }

  private static Map<String, Source> sourcesOf(BuildReport report, boolean bypassed) {
    return report.units().stream()
        .filter(unit -> unit.bypassed() == bypassed && !unit.isLink())
        .collect(
            Collectors.toMap(
                BuildReport.Unit::source,
                unit -> new Source(unit.cause(), unit.cpuMillis(), 1),
                Source::plus,
                TreeMap::new));
  }
}
