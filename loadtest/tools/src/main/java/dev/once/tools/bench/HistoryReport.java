package dev.once.tools.bench;

import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Prints the times and counts of a replay. Builds come by the name of their tool. */
final class HistoryReport {
  private final PrintWriter out;

  HistoryReport(PrintWriter out) {
    this.out = out;
  }

  void commit(String heading, Map<String, Build> builds) {
    out.println(heading);
    builds.forEach(
        (tool, build) ->
            out.println(
                String.format(Locale.ROOT, "  %-8s%8.2f s", tool, build.millis() / 1000)
                    + (tool.equals(Bare.NAME) ? "" : "  " + build.outcomes().describe())));
  }

  void replay(Map<String, List<Build>> builds) {
    int commits = builds.values().iterator().next().size();
    table("The first build", slice(builds, 0, 1), HistoryReport::sum);
    if (commits > 1) {
      table("The remaining builds", slice(builds, 1, commits), HistoryReport::sum);
      table("All builds", builds, HistoryReport::sum);
    }
    builds.forEach(
        (tool, all) -> {
          double seconds = all.stream().mapToDouble(Build::drainMillis).sum() / 1000;
          if (seconds >= 0.05) {
            out.printf(
                Locale.ROOT,
                "  Not counted: %.1f s of waiting for %s to flush after its builds.%n",
                seconds,
                tool);
          }
        });
  }

  void rounds(String heading, Map<String, List<Build>> builds) {
    if (!builds.isEmpty()) {
      table(
          heading + " (the median time, and the counts of all rounds)",
          builds,
          all -> Comparison.quantile(all.stream().map(Build::millis).toList(), 0.5));
    }
  }

  private void table(
      String heading, Map<String, List<Build>> builds, ToDoubleFunction<List<Build>> millis) {
    out.println(heading);
    builds.forEach(
        (tool, all) -> {
          double time = millis.applyAsDouble(all);
          StringBuilder row =
              new StringBuilder(String.format(Locale.ROOT, "  %-8s%8.2f s", tool, time / 1000));
          for (String peer : List.of(Bare.NAME, Ccache.NAME)) {
            List<Build> theirs = builds.get(peer);
            if (theirs != null) {
              row.append(
                  String.format(
                      Locale.ROOT, "  %5.2f of %s", time / millis.applyAsDouble(theirs), peer));
            }
          }
          if (!tool.equals(Bare.NAME)) {
            Outcomes outcomes =
                all.stream().map(Build::outcomes).reduce(Outcomes.NONE, Outcomes::plus);
            row.append("  ").append(outcomes.describe());
          }
          out.println(row);
        });
  }

  private static double sum(List<Build> builds) {
    return builds.stream().mapToDouble(Build::millis).sum();
  }

  private static Map<String, List<Build>> slice(Map<String, List<Build>> builds, int from, int to) {
    Map<String, List<Build>> part = new LinkedHashMap<>();
    builds.forEach((tool, all) -> part.put(tool, all.subList(from, to)));
    return part;
  }
}
