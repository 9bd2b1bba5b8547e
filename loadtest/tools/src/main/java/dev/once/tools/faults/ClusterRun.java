package dev.once.tools.faults;

import static dev.once.tools.faults.Faults.require;

import dev.once.core.client.Credentials;
import dev.once.loadtest.Load;
import dev.once.loadtest.Payloads;
import dev.once.loadtest.Traffic;
import dev.once.loadtest.Traffic.Outcome;
import dev.once.proto.v1.NodeStatus;
import dev.once.tools.process.Await;
import dev.once.tools.process.LocalCluster;
import dev.once.tools.process.LocalCluster.Node;
import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Puts a cluster of three through one fault after another, under load. No write may fail, and every
 * read of an acknowledged entry must hit with the right bytes.
 */
public final class ClusterRun {
  /**
   * How hard to press.
   *
   * @param timeout the clients' wait for a silent node; nodes wait two thirds of it for each other
   * @param meanwhile something else that has to work during each fault, given the nodes' addresses
   */
  public record Plan(
      int entries,
      double rate,
      Duration timeout,
      Duration replaceAfter,
      Consumer<List<String>> meanwhile) {}

  private interface Step {
    String take() throws IOException;
  }

  private final Plan plan;
  private final LocalCluster cluster;
  private final Node first;
  private final Node second;
  private final Node third;
  private final Traffic traffic;

  private ClusterRun(Plan plan, LocalCluster cluster) throws IOException {
    this.plan = plan;
    this.cluster = cluster;
    first = cluster.add();
    second = cluster.add();
    third = cluster.add();
    // Clients are told of one node alone, and it is the first to die.
    traffic =
        new Traffic(
            List.of(first.url()), Credentials.NONE, plan.timeout(), 2, new Payloads(1, 20_000));
  }

  /** Returns a line for each fault, or throws. */
  public static String run(String once, Plan plan) throws IOException {
    List<String> options =
        List.of(
            "--replace-after",
            plan.replaceAfter().toSeconds() + "s",
            "--peer-timeout",
            plan.timeout().toMillis() * 2 / 3 + "ms");
    try (LocalCluster cluster = new LocalCluster(once, options)) {
      try {
        return new ClusterRun(plan, cluster).run();
      } catch (IOException e) {
        throw new IOException(e.getMessage() + cluster.logs(), e);
      }
    }
  }

  private String run() throws IOException {
    Map<String, Step> steps = new LinkedHashMap<>();
    steps.put("killed", this::kill);
    steps.put("frozen", this::freeze);
    steps.put("cut off", this::cutOff);
    steps.put("rolling restart", this::roll);
    steps.put("wiped", this::wipe);
    steps.put("etcd stopped", this::stopEtcd);
    steps.put("join", this::join);
    StringJoiner report = new StringJoiner("\n  ", "\n  ", "");
    try (traffic) {
      repaired(3);
      while (traffic.acknowledged() < plan.entries()) {
        require(traffic.write(traffic.acknowledged()) == Outcome.WRITTEN, traffic.lastError());
      }
      for (Map.Entry<String, Step> step : steps.entrySet()) {
        String remark;
        try (Load load =
            new Load(
                traffic,
                new Load.Shape(plan.rate(), 16, 0.9, Integer.MAX_VALUE, report.length()))) {
          remark = step.getValue().take() + "; " + load.requests() + " requests";
        }
        requireNothingLost(step.getKey());
        report.add(step.getKey() + ": " + remark);
      }
      return report
          .add(
              "%d hits and %d writes; none lost, wrong or failed"
                  .formatted(traffic.count(Outcome.HIT), traffic.count(Outcome.WRITTEN)))
          .toString();
    }
  }

  private void requireNothingLost(String step) throws IOException {
    List<Long> bad =
        Stream.of(Outcome.MISS, Outcome.WRONG, Outcome.NOT_WRITTEN).map(traffic::count).toList();
    require(
        bad.equals(List.of(0L, 0L, 0L)),
        step
            + ": lost hits, wrong results and failed writes are "
            + bad
            + "; "
            + traffic.lastError());
  }

  /** Reads every entry, beside the load. */
  private void checkAll() {
    IntStream.range(0, traffic.acknowledged())
        .parallel()
        .forEach(place -> traffic.read(place, place));
    plan.meanwhile().accept(cluster.nodes.stream().map(Node::url).toList());
  }

  private Duration repaired(int members) throws IOException {
    Duration took = LocalCluster.awaitRepaired(second.url(), Credentials.NONE, members);
    traffic.reconnect();
    return took;
  }

  private String noticed() throws IOException {
    return "noticed after "
        + seconds(
            Await.atLeisure(
                "the node is missed",
                () -> second.process().metric("once_cluster_members_up") == 2));
  }

  private static String seconds(Duration time) {
    return String.format(Locale.ROOT, "%.1f s", time.toMillis() / 1000.0);
  }

  private String kill() throws IOException {
    first.process().kill();
    String remark = noticed();
    checkAll();
    first.restart();
    return remark + ", caught up in " + seconds(repaired(3));
  }

  private String freeze() throws IOException {
    third.process().freeze();
    String remark = noticed();
    checkAll();
    third.process().thaw();
    return remark + ", caught up in " + seconds(repaired(3));
  }

  private String cutOff() throws IOException {
    first.setCutOff(true);
    String remark = noticed();
    checkAll();
    first.setCutOff(false);
    return remark + ", caught up in " + seconds(repaired(3));
  }

  /** With no pause for repair. Only what is written meanwhile may be copied. */
  private String roll() throws IOException {
    int before = traffic.acknowledged();
    for (Node node : cluster.nodes) {
      require(node.process().stop() == 0, "a node did not stop cleanly");
      node.restart();
      traffic.reconnect();
    }
    repaired(3);
    checkAll();
    long copied =
        LocalCluster.status(second.url(), Credentials.NONE).getNodesList().stream()
            .mapToLong(NodeStatus::getCopiedEntries)
            .sum();
    int written = traffic.acknowledged() - before;
    require(copied <= 2L * written, copied + " entries moved in a rolling restart");
    return "%d entries copied, of %d written meanwhile and %d before"
        .formatted(copied, written, before);
  }

  private String wipe() throws IOException {
    third.process().kill();
    Scratch.delete(third.directory);
    third.restart();
    checkAll();
    repaired(3);
    first.process().kill();
    checkAll();
    first.restart();
    repaired(3);
    return "replaced and repaired, and then a second node was killed";
  }

  private String stopEtcd() throws IOException {
    cluster.etcd.close();
    Await.atLeisure("etcd is missed", () -> second.process().metric("once_etcd_reachable") == 0);
    third.process().kill();
    third.restart();
    require(third.process().metric("once_cluster_members") == 3, "a node forgot the members");
    checkAll();
    cluster.etcd.restart();
    Await.atLeisure("etcd is back", () -> second.process().metric("once_etcd_reachable") == 1);
    repaired(3);
    return "a node was killed and restarted without it";
  }

  private String join() throws IOException {
    Node fourth = cluster.add();
    checkAll();
    repaired(4);
    checkAll();
    double share = fourth.process().metric("once_live_bytes") / (2 * traffic.bytesWritten());
    require(share > 0.18 && share < 0.33, "the fourth node took a share of " + share);
    return String.format(Locale.ROOT, "the fourth node took %.0f%% of the copies", 100 * share);
  }
}
