package dev.once.endtoend.remote;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.tools.process.Await;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A new agent fetches what the last build of the project used, before it is asked for. */
class FetchAheadIT {
  private static final int UNITS = 70;
  private static final String BUILD =
      "for n in $(seq %d %d); do once gcc -c u$n.c -o u$n.o; done; ";

  @Test
  void fetchesALimitedWayAheadAndCountsTheHitsAsRemote() throws IOException, InterruptedException {
    try (Machine first = new Machine();
        Machine second = new Machine();
        Machine early = new Machine();
        Server server = new Server(first, "")) {
      for (Machine machine : List.of(first, second, early)) {
        machine.environment.put("ONCE_REMOTE", server.grpc);
        machine.environment.put("ONCE_REMOTE_TIMEOUT", "30s");
        machine.succeed(
            "echo all: > Makefile; for n in $(seq %d); do echo \"int v$n;\" > u$n.c; done"
                .formatted(UNITS));
      }
      first.succeed(BUILD.formatted(1, UNITS) + "once flush");
      double before = server.entriesRead();

      second.succeed(BUILD.formatted(1, 1));

      // The list, and its first two batches of 32 keys. The unit itself may fetch its own as well.
      Await.until("the results have been fetched", () -> server.entriesRead() - before >= 65);
      second.succeed("once flush");
      assertThat(server.entriesRead() - before).isBetween(65.0, 66.0);

      second.succeed(
          "echo 'int edited;' > u9.c; "
              + BUILD.formatted(2, UNITS)
              + "for n in 2 9 70; do gcc -c u$n.c -o bare.o; cmp bare.o u$n.o; done");
      assertThat(second.count("misses")).isOne();
      assertThat(second.count("hits")).isEqualTo(UNITS - 1);
      assertThat(second.count("remote_hits")).isEqualTo(UNITS - 1);

      // The build stands for one that is still configuring.
      double beforeEarly = server.entriesRead();
      Process build =
          early.start("once run -- sh -c 'until [ -e configured ]; do sleep 0.05; done'");
      Await.until(
          "the whole list has been fetched", () -> server.entriesRead() - beforeEarly > UNITS);
      early.succeed("touch configured; " + BUILD.formatted(10, 20));
      assertThat(build.waitFor()).isZero();
      assertThat(early.count("remote_hits")).isEqualTo(11);
      // Only the build's own list is read on top.
      assertThat(server.entriesRead() - beforeEarly).isLessThanOrEqualTo(UNITS + 2);
      early.succeed("once agent stop; ONCE_REMOTE= once gcc -c u30.c -o u30.o");
      assertThat(early.count("hits")).isEqualTo(12);
    }
  }
}
