package dev.once.tools.faults;

import static dev.once.tools.faults.Faults.require;

import com.google.common.io.Closer;
import dev.once.core.client.Credentials;
import dev.once.core.wire.Tls;
import dev.once.loadtest.Payloads;
import dev.once.loadtest.Traffic;
import dev.once.loadtest.Traffic.Outcome;
import dev.once.tools.process.Commands;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.LocalCluster;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Runs this release beside an earlier one: each one's agents and nodes with the other's, and each
 * on the other's store. The arguments are the paths of the two {@code once}, the earlier first.
 */
public final class Upgrade {
  private static final int ENTRIES = 150;

  private final String earlier;
  private final String current;
  private final Path directory;
  private final Path tokens;

  private Upgrade(String earlier, String current, Path directory) {
    this.earlier = earlier;
    this.current = current;
    this.directory = directory;
    tokens = directory.resolve("tokens");
  }

  public static void main(String[] arguments) throws IOException {
    try (Scratch scratch = new Scratch()) {
      Upgrade upgrade =
          new Upgrade(
              Path.of(arguments[0]).toAbsolutePath().toString(),
              Path.of(arguments[1]).toAbsolutePath().toString(),
              scratch.path);
      System.out.println(upgrade.run());
    }
  }

  private String run() throws IOException {
    String trusted = Commands.addToken(earlier, tokens, "--role admin main");
    String scoped =
        Commands.addToken(earlier, tokens, "--role write --namespace other --scope pr pull");
    try (EtcdProcess etcd = new EtcdProcess(directory, "http", List.of());
        Closer running = Closer.create()) {
      List<String> options =
          List.of(
              "--tokens=" + tokens, "--peer-timeout=20s", "--etcd=http://127.0.0.1:" + etcd.port);
      List<ServerProcess> nodes = new ArrayList<>();
      running.register(() -> nodes.forEach(ServerProcess::kill));
      while (nodes.size() < 3) {
        nodes.add(
            ServerProcess.start(earlier, directory.resolve("node" + nodes.size()), 0, options));
      }
      List<String> urls = nodes.stream().map(node -> node.grpc).toList();
      Traffic ofMain = traffic(urls, trusted, running);
      Traffic ofPull = traffic(urls, scoped, running);
      for (int upgraded = 0; upgraded <= nodes.size(); upgraded++) {
        if (upgraded > 0) {
          restart(nodes, upgraded - 1, current, options);
        }
        LocalCluster.awaitRepaired(
            urls.get(0), new Credentials(trusted, "", Tls.NONE), nodes.size());
        writeAndReadAll(ofMain);
        writeAndReadAll(ofPull);
        compileAcross(nodes, upgraded % 2 == 0 ? trusted : scoped, upgraded);
      }

      for (int node = 0; node < nodes.size(); node++) {
        restart(nodes, node, earlier, options);
      }
      writeAndReadAll(ofMain);
      return "%d entries kept while three nodes were upgraded one by one, and the trusted half when they went back; agents of both releases stored and hit at every step"
          .formatted(2 * ofPull.acknowledged());
    }
  }

  private void restart(List<ServerProcess> nodes, int number, String once, List<String> options)
      throws IOException {
    require(nodes.get(number).stop() == 0, "a node did not stop cleanly");
    nodes.set(
        number,
        ServerProcess.start(
            once, directory.resolve("node" + number), nodes.get(number).port(), options));
  }

  private static Traffic traffic(List<String> urls, String secret, Closer running) {
    Traffic traffic =
        new Traffic(
            urls,
            new Credentials(secret, "", Tls.NONE),
            Duration.ofMinutes(1),
            2,
            new Payloads(1, Payloads.MIXED));
    running.register(traffic::close);
    return traffic;
  }

  private static void writeAndReadAll(Traffic traffic) throws IOException {
    traffic.reconnect();
    for (int count = 0; count < ENTRIES; count++) {
      require(traffic.write(count) == Outcome.WRITTEN, traffic.lastError());
    }
    require(traffic.countLost(0) == 0, "entries were lost: " + traffic.lastError());
  }

  private void compileAcross(List<ServerProcess> nodes, String secret, int step)
      throws IOException {
    for (String once : List.of(earlier, current)) {
      Files.writeString(
          directory.resolve("unit.c"),
          "int step%d_%d;\n".formatted(step, once.equals(current) ? 1 : 0));
      compile(once, nodes.get(0), secret);
      require(compile(once, nodes.get(2), secret), "an agent missed its own release's result");
    }
  }

  /** With an empty cache. Returns whether the server had the result. */
  private boolean compile(String once, ServerProcess node, String secret) throws IOException {
    String script =
        "trap '$0 agent stop; rm -r agent' EXIT; $0 gcc -c unit.c && $0 flush && $0 stats --json";
    ProcessBuilder command =
        new ProcessBuilder("sh", "-c", script, once).directory(directory.toFile());
    command
        .environment()
        .putAll(
            Map.of(
                "ONCE_DIR",
                directory + "/agent",
                "ONCE_REMOTE",
                node.grpc,
                "ONCE_TOKEN",
                secret,
                "ONCE_REMOTE_TIMEOUT",
                "1m"));
    return Commands.output(command).replace(" ", "").contains("\"remote_hits\":1");
  }
}
