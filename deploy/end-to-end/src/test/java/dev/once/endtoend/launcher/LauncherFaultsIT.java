package dev.once.endtoend.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.once.endtoend.harness.Machine;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever goes wrong, the build is no worse off than without Once. */
class LauncherFaultsIT {
  private static final String COMPILE = "rm -f m.o; once gcc -c m.c; cmp m.o bare.o; ";

  /** Keeps the compiler busy until it is killed. */
  private static final String ENDLESS =
      "constexpr long spin() { for (long a = 0;; ++a) for (int b = 0; b < 9; ++b); }\nconstexpr long n = spin();\n";

  private static final String ENDLESS_OPTIONS =
      "-fconstexpr-ops-limit=99999999999 -fconstexpr-loop-limit=2000000000";

  private final Machine machine = new Machine();

  @BeforeEach
  void writeSource() {
    machine.succeed("echo 'int a = 1;' > m.c; gcc -c m.c -o bare.o");
  }

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  private void assertCompilesQuietly(String before) {
    assertThat(machine.run("set -e; " + before + COMPILE)).isEqualTo(new Machine.Ran(0, "", ""));
  }

  @Test
  void withoutJava() {
    String noJava =
        "mkdir -p tools; for t in gcc as rm cmp; do ln -sf /usr/bin/$t tools; done; unset JAVA_HOME; PATH="
            + Machine.DISTRIBUTION
            + "/bin:$HOME/tools; ";
    assertCompilesQuietly(noJava);
    assertThat(machine.run(noJava + "once stats").err()).contains("Java 17 or later was not found");
  }

  @Test
  void withAJavaThatDoesNotStart() {
    machine.write("broken/bin/java", "#!/bin/sh\nexit 1\n");
    assertCompilesQuietly("export JAVA_HOME=$HOME/broken; ");
    machine.write("broken/release", "JAVA_VERSION=\"11.0.2\"\n");
    assertCompilesQuietly("PATH=$JAVA_HOME/bin:$PATH; export JAVA_HOME=$HOME/broken; ");
    assertThat(machine.count("misses")).isOne();
  }

  @Test
  void withAnUnusableCacheDirectory() {
    // Under a file, since permissions would not stop root.
    machine.environment.put("ONCE_DIR", machine.home + "/m.c/cache");
    assertCompilesQuietly("");
    assertThat(machine.stats().at("/uncacheable_reasons/cache_unavailable").asInt()).isOne();
    assertThat(machine.run("once stats").err()).contains("m.c/cache: Not a directory");
  }

  @Test
  void withAStoreFromALaterRelease() {
    machine.write("cache/store/FORMAT", "once-store 99\n");
    assertCompilesQuietly("");
    assertThat(machine.log()).contains("once-store 99");
    assertThat(machine.succeed("ls cache/store")).isEqualTo("FORMAT\n");
  }

  @Test
  void withTheCacheDirectoryDeletedUnderTheAgent() {
    assertCompilesQuietly(COMPILE + "rm -r cache; " + COMPILE);
    assertThat(machine.count("misses")).isOne();
    assertThat(machine.count("hits")).isOne();
  }

  @Test
  void withTheFirstCallersSurroundingsGone() {
    assertCompilesQuietly(
        "mkdir tmp gone; (cd gone; umask 777; ulimit -S -f 1; TMPDIR=$HOME/tmp once agent start >/dev/null); rmdir tmp gone; export TMPDIR=$HOME/tmp; "
            + COMPILE);
    assertThat(machine.count("hits")).isOne();
  }

  @Test
  void withClosedStandardStreams() {
    machine.succeed("once gcc -c m.c <&- 2>&-; cmp m.o bare.o");
  }

  @Test
  void withSixtyFourCallersRacingToStartTheAgent() {
    machine.succeed(
        "seq 64 | xargs -P 64 -I{} once gcc -c m.c -o {}.o; for i in $(seq 64); do cmp $i.o bare.o; done");
    assertThat(machine.count("hits") + machine.count("misses")).isEqualTo(64);
    assertThat(machine.succeed("ls -l /proc/[0-9]*/fd 2>/dev/null | grep -c \"$ONCE_DIR/lock\""))
        .isEqualTo("1\n");
  }

  /** Each waits for its pipes to close, which an agent that kept them would prevent. */
  @ParameterizedTest
  @ValueSource(strings = {"make -j4 CC='once gcc' m.o", "ninja", "once gcc -c m.c 7>&1 8>&2"})
  void buildToolsExitAfterStartingTheAgent(String build) {
    machine.write("build.ninja", "rule cc\n  command = once gcc -c $in\nbuild m.o: cc m.c\n");
    machine.succeed(build);
    assertThat(machine.run("once agent status").status()).isZero();
    assertThat(machine.count("misses")).isOne();
  }

  @ParameterizedTest
  @ValueSource(strings = {"KILL", "STOP"})
  void withTheAgentLostBeforeItAnswers(String signal) {
    assertCompilesQuietly("");
    long agent = machine.agentPid();
    // Stopped first, so that the call is certain to be waiting when the signal comes.
    assertCompilesQuietly("kill -STOP %d; (sleep 0.2; kill -%s %1$d) & ".formatted(agent, signal));
    assertCompilesQuietly("");
    assertThat(machine.agentPid()).isNotEqualTo(agent);
    assertThat(machine.count("hits")).isPositive();
  }

  @ParameterizedTest
  @ValueSource(strings = {"KILL", "STOP"})
  void withTheAgentLostDuringTheCompile(String signal) {
    machine.write("noisy.c", "#warning wait\n".repeat(3000) + "int a;\n");
    machine.succeed("once agent start; gcc -c noisy.c -o bare.o 2> bare.txt");
    machine.succeed(
        "set -o pipefail; once gcc -c noisy.c 2>&1 | { IFS= read -r line; kill -%s %d; echo \"$line\"; cat; } | cmp - bare.txt; cmp noisy.o bare.o"
            .formatted(signal, machine.agentPid()));
  }

  /** A minus sign sends the signal to the whole group, as a terminal does. */
  @ParameterizedTest
  @CsvSource({"INT, -, 130", "INT, '', 130", "TERM, '', 143"})
  void anInterruptLeavesNothingBehind(String signal, String group, int status)
      throws IOException, InterruptedException {
    String source = machine.home + "/endless.cc";
    machine.write("endless.cc", ENDLESS);
    Process launcher =
        machine.start(
            "exec env --default-signal setsid once g++ " + ENDLESS_OPTIONS + " -c " + source);
    String compiler = "pgrep -f '[c]c1plus -quiet.*" + source + "'";
    machine.await(compiler);
    machine.succeed("kill -" + signal + " -- " + group + launcher.pid());
    assertThat(launcher.waitFor()).isEqualTo(status);
    assertThat(machine.run(compiler).out()).isEmpty();
    assertThat(machine.succeed("ls -A")).doesNotContain("endless.o", ".once");
    assertCompilesQuietly("");
  }

  @Test
  void twoAgentsShareOneDirectory() {
    // Another spelling of the directory gives another agent, as another container would.
    String other = "ONCE_DIR=$ONCE_DIR/. ";
    String otherCompile = COMPILE.replace("once", other + "once");
    try {
      assertCompilesQuietly(COMPILE + otherCompile);
      assertThat(machine.succeed(other + "once agent status"))
          .doesNotContain("pid " + machine.agentPid() + ",");
      assertThat(machine.count("hits")).isEqualTo(2);
      machine.succeed(
          other
              + "once clear; "
              + otherCompile
              + COMPILE
              + "kill -KILL "
              + machine.agentPid()
              + "; "
              + otherCompile
              + COMPILE);
      assertThat(machine.count("misses")).isEqualTo(2);
      assertThat(machine.count("hits")).isEqualTo(5);
    } finally {
      machine.run(other + "once agent stop");
    }
  }

  /** Only root can become another user, so here it is the agent that takes itself for one. */
  @Test
  void refusesAnotherUser() {
    machine.write(
        "uid.c",
        """
        #include <sys/syscall.h>
        #include <unistd.h>
        uid_t geteuid(void) { return syscall(SYS_geteuid) + (access(FLAG, F_OK) == 0); }
        """);
    machine.write(
        "java/bin/java",
        "#!/bin/sh\nLD_PRELOAD=%s/uid.so exec %s/bin/java \"$@\"\n"
            .formatted(machine.home, machine.environment.get("JAVA_HOME")));
    machine.succeed(
        "gcc -shared -fPIC -DFLAG=\\\"$HOME/another\\\" uid.c -o uid.so; JAVA_HOME=$HOME/java once agent start");
    String ask = askingTheAgent();
    assertThat(machine.succeed(ask + "; touch another; " + ask + "; rm another; " + ask))
        .isEqualTo("answered\nrefused\nanswered\n");
  }

  @Test
  void refusesAUserThatRootBecomes() {
    assumeTrue(machine.succeed("id -u").equals("0\n"));
    machine.succeed("once agent start");
    String ask = askingTheAgent();
    assertThat(
            machine.succeed(
                ask + "; cd /; setpriv --reuid 65534 --regid 65534 --clear-groups " + ask))
        .isEqualTo("answered\nrefused\n");
  }

  /** A command that prints whether the running agent has answered it. */
  private String askingTheAgent() {
    String socket =
        machine
            .succeed(
                "awk -v inode=$(stat -Lc %i /proc/"
                    + machine.agentPid()
                    + "/fd/3) '$7 == inode { print substr($8, 2) }' /proc/net/unix")
            .strip();
    // Asks for "once --version", as the launcher would.
    String client =
        """
        import socket, struct, sys
        text = lambda s: struct.pack(">I", len(s)) + s + b"\\0"
        fields = text(b"") + struct.pack(">I", 1) + text(b"--version") + text(b"/") + bytes(24) + struct.pack(">III", 1 << 20, 1 << 20, 0)
        agent = socket.socket(socket.AF_UNIX)
        agent.connect("\\0" + sys.argv[1])
        try:
            agent.sendall(b"m" + struct.pack(">I", len(fields)) + fields)
            print("answered" if agent.recv(1) else "refused")
        except ConnectionError:
            print("refused")
        """;
    machine.environment.put("CLIENT", client);
    return "python3 -c \"$CLIENT\" " + socket;
  }

  @Test
  void theAgentExitsWhenIdle() {
    long agent =
        Long.parseLong(
            machine
                .succeed("ONCE_IDLE_TIMEOUT=1s once agent start | grep -oP 'pid \\K\\d+'")
                .strip());
    machine.await("! grep -qs 'State:.[^Z]' /proc/" + agent + "/status");
    assertThat(machine.run("once agent status").status()).isEqualTo(3);
  }
}
