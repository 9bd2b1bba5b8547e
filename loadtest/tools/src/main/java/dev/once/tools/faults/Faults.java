package dev.once.tools.faults;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * {@code make test-faults}. The arguments are the path of {@code once}, then the runs, or none for
 * all.
 */
public final class Faults {
  private static final Duration SOAK = Duration.ofMinutes(10);

  private interface Run {
    /** Describes what it measured, or throws. */
    String run() throws IOException;
  }

  private Faults() {}

  public static void main(String[] arguments) throws IOException {
    String once = Path.of(arguments[0]).toAbsolutePath().toString();
    NodeRuns node = new NodeRuns(once);
    Map<String, Run> all = new LinkedHashMap<>();
    all.put("kills", () -> node.kills(100));
    all.put("fill", () -> node.fill(1024));
    all.put("million", node::million);
    all.put(
        "cluster",
        () ->
            ClusterRun.run(
                once,
                new ClusterRun.Plan(
                    5000, 200, Duration.ofSeconds(3), Duration.ofSeconds(30), urls -> {})));
    all.put("soak", () -> Soak.run(once, 1, SOAK));
    all.put("soak-cluster", () -> Soak.run(once, 3, SOAK));
    all.put("soak-agent", () -> AgentSoak.run(once, 500));
    all.put("evict", () -> new EvictionRun(once, 12L << 30).run());
    List<String> chosen =
        arguments.length > 1
            ? List.of(arguments).subList(1, arguments.length)
            : List.copyOf(all.keySet());
    for (String name : chosen) {
      Run run = all.get(name);
      if (run == null) {
        throw new IllegalArgumentException(name + " is none of " + all.keySet());
      }
      System.out.printf("%-8s %s%n", name, run.run());
    }
  }

  static void require(boolean condition, String failure) throws IOException {
    if (!condition) {
      throw new IOException(failure);
    }
  }
}
