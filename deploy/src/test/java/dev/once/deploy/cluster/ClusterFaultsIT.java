package dev.once.deploy.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.deploy.harness.Machine;
import dev.once.loadtest.faults.ClusterRun;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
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
}
