package dev.once.tools.faults;

import static dev.once.tools.faults.Faults.require;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import dev.once.core.client.Credentials;
import dev.once.core.wire.Tls;
import dev.once.loadtest.Load;
import dev.once.loadtest.Payloads;
import dev.once.loadtest.Traffic;
import dev.once.loadtest.Traffic.Outcome;
import dev.once.tools.process.Await;
import dev.once.tools.process.Commands;
import dev.once.tools.process.HttpCall;
import dev.once.tools.process.LocalCluster;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import io.netty.util.ResourceLeakDetector;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Good clients beside {@link Nuisances}, on a heap of 256 MiB. The good ones must see no error and
 * no wrong byte, and the servers must end holding what they began with.
 */
public final class Soak {
  private static final String JAVA_OPTIONS = "-Xms64m -Xmx256m " + ServerProcess.FIND_LEAKS;

  /**
   * Pools and classes are first filled by a round of the same, and the start is measured after it.
   */
  private static final Duration WARM_UP = Duration.ofSeconds(30);

  private static final Duration THREADS_END = Duration.ofSeconds(25);
  private static final Duration TIMEOUT = Duration.ofSeconds(30);
  private static final int REQUESTS_PER_SECOND = 20;

  private static final List<String> SIGNS_OF_TROUBLE =
      List.of(
          "once_refusals_total{reason=\"unauthenticated\"}",
          "once_refusals_total{reason=\"quota\"}",
          "once_refusals_total{reason=\"rate\"}",
          "once_quota_evicted_bytes_total",
          "once_cut_off_total");

  private final List<ServerProcess> servers;
  private final String good;
  private final Nuisances.Secrets bad;
  private final LongAdder goodRequests = new LongAdder();
  private final LongAdder badRounds = new LongAdder();
  private long slowestMicros;

  private Soak(List<ServerProcess> servers, String good, Nuisances.Secrets bad) {
    this.servers = servers;
    this.good = good;
    this.bad = bad;
  }

  /** Something to do with the servers and their clients. */
  private interface Plan {
    String follow(Soak soak) throws IOException;
  }

  /** On one server, or on a cluster of so many. */
  public static String run(String once, int nodes, Duration length) throws IOException {
    return with(once, nodes, soak -> soak.measured(length));
  }

  /** Only until every nuisance has shown, and without comparing footprints, which takes minutes. */
  public static String runBriefly(String once, int nodes) throws IOException {
    return with(once, nodes, soak -> soak.endure(1, Duration.ZERO));
  }

  private static String with(String once, int nodes, Plan plan) throws IOException {
    // The nuisances abandon answers on purpose. It is the servers that must not leak.
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    try (Scratch scratch = new Scratch()) {
      Path file = scratch.path.resolve("tokens");
      String good = Commands.addToken(once, file, "--role write good");
      Nuisances.Secrets bad =
          new Nuisances.Secrets(
              Commands.addToken(once, file, "--role write slow"),
              Commands.addToken(once, file, "--role write --scope pr scoped"),
              Commands.addToken(once, file, "--role read hasty"));
      List<String> options =
          List.of(
              "--tokens=" + file,
              "--max-size=1G",
              "--scope-quota=8M",
              "--rate-limit=200",
              "--stall-timeout=6s",
              "--peer-timeout=20s");
      if (nodes == 1) {
        try (ServerProcess server =
            ServerProcess.start(once, scratch.path.resolve("server"), 0, options, JAVA_OPTIONS)) {
          return new Soak(List.of(server), good, bad).follow(plan);
        }
      }
      try (LocalCluster cluster = new LocalCluster(once, options, JAVA_OPTIONS)) {
        List<ServerProcess> servers = new ArrayList<>();
        while (servers.size() < nodes) {
          servers.add(cluster.add().process());
        }
        LocalCluster.awaitRepaired(servers.get(0).grpc, new Credentials(good, "", Tls.NONE), nodes);
        return new Soak(servers, good, bad).follow(plan);
      }
    }
  }

  private String follow(Plan plan) throws IOException {
    try {
      return plan.follow(this);
    } catch (IOException e) {
      StringBuilder logs = new StringBuilder();
      for (ServerProcess server : servers) {
        logs.append("\n").append(server.log());
      }
      throw new IOException(e.getMessage() + logs, e);
    }
  }

  private String measured(Duration length) throws IOException {
    endure(1, WARM_UP);
    List<Footprint> before = idleFootprints();
    StringBuilder report = new StringBuilder(endure(2, length));
    List<Footprint> after = idleFootprints();
    for (int node = 0; node < servers.size(); node++) {
      report
          .append("\n  before: ")
          .append(before.get(node))
          .append("\n  after:  ")
          .append(after.get(node));
    }
    require(
        IntStream.range(0, servers.size())
            .allMatch(node -> after.get(node).isBackTo(before.get(node))),
        "a server holds more than it did: " + report);
    return report.toString();
  }

  private List<Footprint> idleFootprints() throws IOException {
    Uninterruptibles.sleepUninterruptibly(THREADS_END);
    List<Footprint> footprints = new ArrayList<>();
    for (ServerProcess server : servers) {
      footprints.add(Footprint.of(server));
    }
    return footprints;
  }

  private String endure(int seed, Duration length) throws IOException {
    Payloads payloads = new Payloads(seed, Payloads.MIXED);
    List<String> urls = servers.stream().map(server -> server.grpc).toList();
    try (Traffic agents =
            new Traffic(urls, new Credentials(good, "", Tls.NONE), TIMEOUT, 4, payloads);
        Nuisances nuisances = new Nuisances(servers, bad)) {
      Load load =
          new Load(agents, new Load.Shape(REQUESTS_PER_SECOND, 16, 0.9, Integer.MAX_VALUE, seed));
      try (load) {
        long start = System.nanoTime();
        for (int number = 0;
            System.nanoTime() - start < length.toNanos() || findUnseenTrouble().isPresent();
            number++) {
          if (System.nanoTime() - start > length.plusMinutes(3).toNanos()) {
            throw new IOException(
                "the nuisances left no trace in " + findUnseenTrouble().orElse("time"));
          }
          useHttp(payloads, number);
          Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(500));
        }
      }
      require(
          agents.errors()
                  + agents.count(Outcome.MISS)
                  + agents.count(Outcome.WRONG)
                  + agents.countLost(0)
              == 0,
          "good agents had %d errors, %d misses and %d wrong results: %s"
              .formatted(
                  agents.errors(),
                  agents.count(Outcome.MISS),
                  agents.count(Outcome.WRONG),
                  agents.lastError()));
      goodRequests.add(load.requests());
      badRounds.add(nuisances.rounds());
      slowestMicros = load.reads.getMaxValue();
    }
    requireAllGivenBack();
    return "%d good requests without an error or a wrong byte (the slowest read took %d ms), beside %d rounds of nuisance; %.0f calls cut off"
        .formatted(
            goodRequests.sumThenReset(),
            slowestMicros / 1000,
            badRounds.sumThenReset(),
            sum("once_cut_off_total"));
  }

  /** As ccache and a monitor would. */
  private void useHttp(Payloads payloads, int number) throws IOException {
    byte[] content = payloads.content(-1 - number);
    String path = " /ccache/" + payloads.key(-1 - number);
    String writeTo = servers.get(number % servers.size()).http;
    String readFrom = servers.get((number + 1) % servers.size()).http;
    List<HttpCall.Answer> answers =
        List.of(
            HttpCall.make(writeTo, "PUT" + path, good, content),
            HttpCall.make(readFrom, "GET" + path, good, new byte[0]),
            HttpCall.make(readFrom, "GET /healthz", "", new byte[0]),
            HttpCall.make(readFrom, "GET /metrics", "", new byte[0]));
    for (HttpCall.Answer answer : answers) {
      require(answer.status() == 200, "a good client was answered " + answer.head());
    }
    require(
        answers.get(1).body().equals(ByteString.copyFrom(content)),
        "a good client read wrong bytes");
    goodRequests.add(answers.size());
  }

  private Optional<String> findUnseenTrouble() throws IOException {
    for (String metric : SIGNS_OF_TROUBLE) {
      if (sum(metric) == 0) {
        return Optional.of(metric);
      }
    }
    return Optional.empty();
  }

  private void requireAllGivenBack() throws IOException {
    Await.until("every call has ended", () -> sum("once_calls") + sum("once_reserved_bytes") == 0);
    for (ServerProcess server : servers) {
      server.collectGarbage();
      require(
          Stream.of("a call failed", "OutOfMemoryError", "the thread ")
              .noneMatch(server.log()::contains),
          "a server failed: " + server.log());
    }
  }

  private double sum(String metric) throws IOException {
    double sum = 0;
    for (ServerProcess server : servers) {
      sum += server.metric(metric);
    }
    return sum;
  }
}
