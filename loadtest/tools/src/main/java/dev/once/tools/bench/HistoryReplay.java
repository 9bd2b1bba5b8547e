package dev.once.tools.bench;

import dev.once.tools.bench.Checkout.Commit;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The order of a history's builds. Each stage uses what the one before stored. */
final class HistoryReplay {
  private interface Turn<T> {
    Build take(T tool) throws IOException, InterruptedException;
  }

  private final List<Tool> tools;
  private final CleanBuilder builder;
  private final HistoryReport report;
  private final ObjectCheck check;
  private final Witness witness;
  private final CacheLimit limit = new CacheLimit();

  HistoryReplay(List<Tool> tools, CleanBuilder builder, ObjectCheck check, PrintWriter out) {
    this.tools = tools;
    this.builder = builder;
    this.check = check;
    witness = new Witness(builder);
    report = new HistoryReport(out);
  }

  void commits(List<Commit> commits, boolean newAgents, boolean alwaysBare)
      throws IOException, InterruptedException {
    Optional<Ccache> ccache =
        tools.stream().filter(Ccache.class::isInstance).map(Ccache.class::cast).findAny();
    ccache.ifPresent(peer -> peer.keepLog(true));
    Map<String, List<Build>> all = new LinkedHashMap<>();
    for (int index = 0; index < commits.size(); index++) {
      Commit commit = commits.get(index);
      boolean first = index == 0;
      List<Tool> takers = first || alwaysBare || ccache.isEmpty() ? tools : caches();
      Map<String, Build> builds =
          round(takers, index, commit, tool -> build(tool, commit, first || newAgents));
      if (first) {
        requireCachesWereUsed(builds);
      }
      report.commit("%d/%d %s".formatted(index + 1, commits.size(), commit.describe()), builds);
      append(builds, all);
    }
    report.replay(all);
    if (ccache.isPresent()) {
      ccache.get().keepLog(false);
      report.limit(limit);
    }
  }

  private Build build(Tool tool, Commit commit, boolean newAgent)
      throws IOException, InterruptedException {
    Build build = builder.build(tool, commit, newAgent);
    if (tool instanceof Ccache ccache) {
      List<CcacheLog.Call> calls = ccache.calls(builder.tree());
      ObjectFiles objects = witness.objectsOf(commit, ccache, build, calls);
      check.noteWitnessed(commit, objects);
      limit.add(calls, objects);
    }
    return build;
  }

  private List<Tool> caches() {
    return tools.stream().filter(tool -> !(tool instanceof Bare)).toList();
  }

  void rebuild(Commit last, int rounds) throws IOException, InterruptedException {
    report.rounds(
        "A rebuild of the last commit",
        rounds(caches(), rounds, last, tool -> builder.build(tool, last, false)));
  }

  void newMachine(Commit last, int rounds) throws IOException, InterruptedException {
    List<Tool.Sharing> sharing =
        tools.stream()
            .filter(Tool.Sharing.class::isInstance)
            .map(Tool.Sharing.class::cast)
            .toList();
    Turn<Tool.Sharing> fromNothing =
        tool -> {
          tool.forget();
          return builder.build(tool, last, true);
        };
    for (Tool.Sharing tool : sharing) {
      tool.connect();
    }
    // The servers are filled only now, so that uploads are no part of the replay's times.
    round(sharing, 0, last, fromNothing);
    report.rounds("A new machine with a warm server", rounds(sharing, rounds, last, fromNothing));
  }

  private <T extends Tool> Map<String, List<Build>> rounds(
      List<T> takers, int rounds, Commit commit, Turn<T> turn)
      throws IOException, InterruptedException {
    Map<String, List<Build>> all = new LinkedHashMap<>();
    for (int index = 0; index < rounds; index++) {
      append(round(takers, index, commit, turn), all);
    }
    return all;
  }

  /** The order rotates, so that a noisy machine treats the tools alike. */
  private <T extends Tool> Map<String, Build> round(
      List<T> takers, int index, Commit commit, Turn<T> turn)
      throws IOException, InterruptedException {
    List<T> order = new ArrayList<>(takers);
    Collections.rotate(order, -index);
    List<Build> builds = new ArrayList<>();
    for (T tool : order) {
      Build build = turn.take(tool);
      builds.add(build);
      if (tool instanceof Bare) {
        check.noteBare(commit, build.objects());
      }
    }
    Collections.rotate(builds, index);
    Map<String, Build> byName = new LinkedHashMap<>();
    for (int place = 0; place < takers.size(); place++) {
      Tool tool = takers.get(place);
      Build build = builds.get(place);
      byName.put(tool.name(), build);
      if (!(tool instanceof Bare)) {
        check.compare(commit, tool, build.objects());
      }
    }
    return byName;
  }

  private static void append(Map<String, Build> round, Map<String, List<Build>> all) {
    round.forEach((tool, build) -> all.computeIfAbsent(tool, name -> new ArrayList<>()).add(build));
  }

  private static void requireCachesWereUsed(Map<String, Build> builds) throws IOException {
    for (Map.Entry<String, Build> build : builds.entrySet()) {
      Outcomes outcomes = build.getValue().outcomes();
      if (!build.getKey().equals(Bare.NAME) && outcomes.hits() + outcomes.misses() == 0) {
        throw new IOException(
            "%s cached no compile: %s. The commands must compile with $LAUNCHER, or with $CC and $CXX."
                .formatted(build.getKey(), outcomes.describe()));
      }
    }
  }
}
