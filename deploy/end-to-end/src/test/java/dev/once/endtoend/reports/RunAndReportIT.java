package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RunAndReportIT {
  @RegisterExtension static final Machine machine = Machine.warm();

  @Test
  void runGroupsABuildAndReportRanksItsCauses() throws IOException {
    machine.write("Makefile", "CC = once gcc\nall: a.o b.o c.o\n\t$(CC) -r $^ -o all.o\n");
    machine.succeed(
        "echo '#define V 1' > version.h; for n in a b; do printf '#include \"version.h\"\\nint %s = V;\\n' $n > $n.c; done; echo 'int c;' > c.c");
    assertThat(machine.run("once run -- make -s").err())
        .contains("0 hits", "3 misses, 0 uncacheable", "1 link missed");

    Machine.Ran second = machine.run("echo '#define V 2' > version.h; once run make -sB");
    assertThat(second.out()).isEmpty();
    assertThat(second.err())
        .contains(
            "1 hit (1 local, 0 from the server), 2 misses",
            "33.3% hit rate",
            "version.h changed: 2 units");
    assertThat(machine.succeed("once report"))
        .contains("make in once-test", "Costliest headers", "Links that missed");
    assertThat(machine.succeed("once report --markdown"))
        .containsPattern("\\| \\S*version.h changed \\| 2 \\|");
    JsonNode report =
        new ObjectMapper().readTree(machine.succeed("once report --json --min-hit-rate 33%"));
    assertThat(report.at("/totals/misses").asInt()).isEqualTo(2);
    assertThat(report.at("/causes/0/kind").asText()).isEqualTo("header");
    assertThat(report.at("/units")).hasSize(4);
    assertThat(machine.run("once report --min-hit-rate 0.5").err())
        .contains("the hit rate is 33.3%, below 0.5");
    assertThat(machine.run("once report --min-hit-rate 0.5").status()).isOne();
    assertThat(machine.run("once report --html missing/r.html").status()).isOne();

    machine.succeed(
        "export GITHUB_RUN_ID=7 GITHUB_RUN_ATTEMPT=2; GITHUB_JOB=a once gcc -c a.c; GITHUB_JOB=b once gcc -c b.c; ONCE_BUILD_ID=other once gcc -c c.c; once agent stop");
    assertThat(machine.succeed("once report")).contains("Build other", "1 hit");
    assertThat(machine.succeed("GITHUB_RUN_ID=7 GITHUB_RUN_ATTEMPT=2 once report"))
        .contains("Build github-7-2,", "2 hits");
    assertThat(machine.succeed("GITHUB_RUN_ID=7 GITHUB_RUN_ATTEMPT=2 GITHUB_JOB=a once report"))
        .contains("Build github-7-2-a,", "1 hit ");
  }

  @Test
  void runPassesOnStatusAndSignals() {
    assertThat(machine.run("once run -- sh -c 'exit 42'").status()).isEqualTo(42);
    assertThat(machine.run("once run -- no-such-program").status()).isEqualTo(127);
    assertThat(machine.run("once run").status()).isEqualTo(2);
    assertThat(
            machine.succeed(
                "python3 -c 'import subprocess; print(subprocess.run([\"once\", \"run\", \"sh\", \"-c\", \"kill $$\"]).returncode)'"))
        .isEqualTo("-15\n");
    assertThat(
            machine
                .run(
                    "once run -- sh -c 'trap \"exit 7\" TERM; touch started; while :; do sleep 0.1; done' & until [ -e started ]; do sleep 0.05; done; kill $!; wait $!")
                .status())
        .isEqualTo(7);
  }

  @Test
  void flushShowsProgressOnATerminalAlone() throws IOException {
    try (Server server = new Server(machine, "")) {
      String slow =
          "export ONCE_REMOTE=%s; echo \"int a = $RANDOM;\" > slow.c; once gcc -c slow.c; once flush; kill -STOP %d; (sleep 2; kill -CONT %2$d) & ONCE_RECACHE=1 once gcc -c slow.c; "
              .formatted(server.grpc, server.pid());
      assertThat(machine.succeed(slow + "script -qec 'once flush' /dev/null"))
          .contains("1 upload to go");
      assertThat(machine.succeed(slow + "once flush 2>&1")).isEmpty();
    }
  }

  @Test
  void namesWithMarkupOrEscapesStayText() {
    String out =
        machine.succeed(
            "f=$'<b>|\\e[31m.h'; echo \"#include \\\"$f\\\"\" > odd.c; export ONCE_BUILD_ID=$'[x](y)\\e]0;'; for v in 1 2; do echo \"int odd = $v;\" > \"$f\"; once gcc -c odd.c; done; once explain odd.o; once report");
    assertThat(out).contains("<b>|\\x1b[31m.h changed").doesNotContain("\033");
    assertThat(machine.succeed("once report --markdown"))
        .doesNotContain("<b>", "[x]", "\033")
        .contains("&#60;b&#62;&#124;");
  }
}
