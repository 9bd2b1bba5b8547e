package dev.once.endtoend.remote;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.tools.faults.AgentSoak;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** Jobs and agents that follow one another on one machine. */
class ManyJobsIT {
  @Test
  void oneAgentServesJobsWithNewTokensCheckoutsAndDirectories() throws IOException {
    assertThat(AgentSoak.runBriefly(Machine.ONCE, 12)).isEqualTo("12 jobs without an error");
  }

  @Test
  void whatARevokedTokenAndAKilledAgentLeaveGoesOnlyIntoItsOwnScope() throws IOException {
    try (Machine machine = new Machine()) {
      String old = machine.addToken("--role write --scope pr old");
      String renewed = machine.addToken("--role write --scope pr renewed");
      String main = machine.addToken("--role write main");
      try (Server server = new Server(machine, "--tokens tokens")) {
        machine.environment.put("ONCE_REMOTE", server.grpc);
        machine.environment.put("ONCE_TOKEN", old);
        machine.succeed("echo 'int a;' > a.c; echo 'int b;' > b.c; once gcc -c a.c");
        // A second mark shows that the server has told the scope.
        machine.await(
            "ONCE_RECACHE=1 once gcc -c a.c; once flush; test $(ls cache/uploads-1/*/for-* | wc -l) = 2");
        machine.succeed("once token revoke --tokens tokens old");
        assertThat(machine.run("once gcc -c b.c; once flush").err())
            .contains("1 result is not uploaded");
        machine.succeed("once stats --zero; kill -9 " + machine.agentPid());

        machine.environment.put("ONCE_TOKEN", main);
        machine.succeed("once gcc -c a.c; once flush");
        machine.environment.put("ONCE_TOKEN", renewed);
        machine.succeed("ONCE_REMOTE_READ_ONLY=1 once flush");
        assertThat(machine.count("uploads")).isZero();
        machine.succeed("once flush; once clear; once gcc -c b.c");
        assertThat(machine.count("remote_hits")).isOne();
      }
    }
  }
}
