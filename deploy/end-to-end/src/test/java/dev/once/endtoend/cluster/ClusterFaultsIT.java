package dev.once.endtoend.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.endtoend.harness.Machine;
import dev.once.loadtest.Payloads;
import dev.once.tools.faults.ClusterRun;
import dev.once.tools.process.LocalCluster;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ClusterFaultsIT {
  /** Through every fault an agent compiles what an earlier one has stored, and something new. */
  @Test
  void losesNothingThroughEachFault() throws IOException {
    try (Machine machine = new Machine()) {
      machine.environment.put("ONCE_REMOTE_TIMEOUT", "9s");
      AtomicInteger rounds = new AtomicInteger();
      Consumer<List<String>> compile =
          urls -> {
            int round = rounds.incrementAndGet();
            machine.environment.put("ONCE_REMOTE", urls.get(1));
            machine.succeed(
                "once clear; for n in %d %d; do echo \"int a = $n;\" > m$n.c; once gcc -c m$n.c; gcc -c m$n.c -o bare.o; cmp m$n.o bare.o; done; once flush"
                    .formatted(round - 1, round));
            assertThat(machine.count("remote_hits")).as(machine.log()).isEqualTo(round - 1);
          };

      String report =
          ClusterRun.run(
              Machine.ONCE,
              new ClusterRun.Plan(300, 20, Duration.ofSeconds(9), Duration.ofSeconds(25), compile));

      assertThat(report).contains("none lost");
    }
  }

  /**
   * In a rolling restart the next node goes at once, so the others cannot wait to hear from etcd.
   */
  @Test
  void usesNodeAgainAsSoonAsItHasStarted() throws IOException {
    Payloads payloads = new Payloads(1, 1000);
    List<Key> keys = LongStream.range(0, 20).mapToObj(payloads::key).toList();
    try (LocalCluster cluster =
        new LocalCluster(Machine.ONCE, List.of("--replicas", "1", "--peer-timeout", "30s"))) {
      LocalCluster.Node front = cluster.add();
      LocalCluster.Node other = cluster.add();
      LocalCluster.awaitRepaired(front.url(), Credentials.NONE, 2);
      try (Endpoint client = connect(front)) {
        for (Key key : keys) {
          Blobs.put(client.store(), key, payloads.content(0));
        }
        assertThat(other.process().stop()).isZero();
        cluster.etcd.close();
        assertThat(countServed(client, keys)).isLessThan(keys.size());

        other.restart();

        assertThat(countServed(client, keys)).as(cluster.logs()).isEqualTo(keys.size());
      }
    }
  }

  /** An owner that falls silent is written to until that is noticed, and takes nothing. */
  @Test
  void makesUpForCopyThatFailingOwnerDidNotTake() throws IOException {
    Payloads payloads = new Payloads(1, 1000);
    List<Key> keys = LongStream.range(0, 20).mapToObj(payloads::key).toList();
    try (LocalCluster cluster = new LocalCluster(Machine.ONCE, List.of("--peer-timeout", "8s"))) {
      LocalCluster.Node front = cluster.add();
      LocalCluster.Node silent = cluster.add();
      LocalCluster.Node last = cluster.add();
      LocalCluster.awaitRepaired(front.url(), Credentials.NONE, 3);
      try (Endpoint writer = connect(front);
          Endpoint reader = connect(last)) {
        silent.process().freeze();
        keys.stream()
            .map(key -> putAside(writer, key, payloads.content(0)))
            .toList()
            .forEach(CompletableFuture::join);
        silent.process().kill();

        assertThat(front.process().stop()).isZero();

        assertThat(countServed(reader, keys)).as(cluster.logs()).isEqualTo(keys.size());
      }
    }
  }

  private static CompletableFuture<Void> putAside(Endpoint client, Key key, byte[] content) {
    return CompletableFuture.runAsync(
        () -> {
          try {
            Blobs.put(client.store(), key, content);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        task -> new Thread(task).start());
  }

  private static Endpoint connect(LocalCluster.Node node) {
    return new Endpoint(node.url(), Credentials.NONE, Duration.ofMinutes(1), () -> {});
  }

  private static int countServed(Endpoint client, List<Key> keys) throws IOException {
    int served = 0;
    for (Key key : keys) {
      served += client.store().read(List.of(key), download -> 1).orElse(0);
    }
    return served;
  }
}
