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
    int commits = builds.values().stream().mapToInt(List::size).max().orElse(0);
    part("The first build", slice(builds, 0, 1));
    if (commits > 1) {
      part("The remaining builds", slice(builds, 1, commits));
      part("All builds", slice(builds, 0, commits));
    }
    builds.forEach(
        (tool, all) -> {
          double seconds = all.stream().mapToDouble(Build::drainMillis).sum() / 1000;
          if (seconds >= 0.05) {
            out.printf(
                Locale.ROOT,
                "  Only in processor time: %.1f s of waiting for %s to come to rest after its builds.%n",
                seconds,
                tool);
          }
        });
  }

  private void part(String heading, Map<String, List<Build>> builds) {
    table(heading, builds, HistoryReport::sum);
    out.println("  Processor time, with the agent's during and between builds");
    builds.forEach(
        (tool, all) -> {
          StringBuilder row = row("    ", tool, builds, HistoryReport::processorMillis);
          ProcessorTime agent =
              all.stream().map(Build::agent).reduce(ProcessorTime.NONE, ProcessorTime::plus);
          long misses = all.stream().mapToLong(build -> build.outcomes().misses()).sum();
          if (agent.millis() > 0) {
            row.append(
                String.format(
                    Locale.ROOT,
                    "  agent %.2f s, its children %.2f s",
                    agent.ownMillis() / 1000.0,
                    agent.childrenMillis() / 1000.0));
            if (misses > 0) {
              row.append(
                  String.format(
                      Locale.ROOT,
                      " (%.1f and %.1f ms for each miss)",
                      (double) agent.ownMillis() / misses,
                      (double) agent.childrenMillis() / misses));
            }
          }
          out.println(row);
        });
  }

  void limit(CacheLimit limit) {
    out.println("The limit for any cache");
    out.println("  " + limit.describe());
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
          StringBuilder row = row("  ", tool, builds, millis);
          if (!tool.equals(Bare.NAME)) {
            Outcomes outcomes =
                all.stream().map(Build::outcomes).reduce(Outcomes.NONE, Outcomes::plus);
            row.append("  ").append(outcomes.describe());
          }
          out.println(row);
        });
  }

  private static StringBuilder row(
      String indent,
      String tool,
      Map<String, List<Build>> builds,
      ToDoubleFunction<List<Build>> millis) {
    double time = millis.applyAsDouble(builds.get(tool));
    StringBuilder row =
        new StringBuilder(String.format(Locale.ROOT, "%s%-8s%8.2f s", indent, tool, time / 1000));
    for (String peer : List.of(Bare.NAME, Ccache.NAME)) {
      List<Build> theirs = builds.get(peer);
      if (theirs != null) {
        row.append(
            String.format(Locale.ROOT, "  %5.2f of %s", time / millis.applyAsDouble(theirs), peer));
      }
    }
    return row;
  }

  private static double processorMillis(List<Build> builds) {
    return builds.stream().mapToLong(build -> build.commandMillis() + build.agent().millis()).sum();
  }

  private static double sum(List<Build> builds) {
    return builds.stream().mapToDouble(Build::millis).sum();
  }

  /** Without the tools that did not take part in all of it. */
  private static Map<String, List<Build>> slice(Map<String, List<Build>> builds, int from, int to) {
    Map<String, List<Build>> part = new LinkedHashMap<>();
    builds.forEach(
        (tool, all) -> {
          if (all.size() >= to) {
            part.put(tool, all.subList(from, to));
          }
        });
    return part;
  }
}
