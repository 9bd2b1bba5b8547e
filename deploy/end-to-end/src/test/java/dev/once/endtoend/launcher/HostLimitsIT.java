package dev.once.endtoend.launcher;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.once.endtoend.harness.Machine;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** No limit of the host hangs or fails a build, and few cost it a hit. */
class HostLimitsIT {
  private final Machine machine = new Machine();

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  private void writeUnits(int count) {
    for (int unit = 1; unit <= count; unit++) {
      machine.write("u" + unit + ".c", "int u" + unit + ";\n");
    }
    machine.write("Makefile", "all: $(patsubst %.c,%.o,$(wildcard u*.c))\n");
  }

  private void useJava(String script) {
    machine.write("java/bin/java", script);
    machine.environment.put("JAVA_HOME", machine.home + "/java");
  }

  @Test
  void servesEveryCallOfABurstWithFewDescriptorsAndThreads() {
    writeUnits(32);
    machine.succeed("ulimit -n 256; make -sj CC='once gcc'; once agent stop");
    assertThat(machine.count("misses")).isEqualTo(32);
    // They all wait for the writer of the pipe to go, and then find no agent.
    machine.succeed(
        """
        ulimit -n 256
        { for i in $(seq 256); do
            { cat; exec once gcc -c u$((i % 32 + 1)).c -o $i.o; } <&3 &
          done; touch ready; wait; } 3< <(until [ -e ready ]; do sleep 0.05; done)
        for i in $(seq 256); do cmp $i.o u$((i % 32 + 1)).o; done
        """);
    assertThat(machine.count("hits")).isEqualTo(256);
    assertThat(machine.succeed("ls /proc/" + machine.agentPid() + "/task").lines())
        .hasSizeLessThan(45);
  }

  /** Root has no such limit, and only root can become a user who has no other processes. */
  @Test
  void buildsUnderALimitOnProcesses() {
    assumeTrue(machine.succeed("id -u").equals("0\n"));
    writeUnits(16);
    int user = 100_000 + ThreadLocalRandom.current().nextInt(1_000_000);
    machine.succeed(
        "rm -r cache; cp -a '%s' dist; chown %d .".formatted(Machine.DISTRIBUTION, user));
    machine.write(
        "as",
        "#!/bin/sh\nPATH=$HOME/dist/bin:$PATH exec setpriv --reuid %1$d --regid %1$d --clear-groups bash -ec \"$1\"\n"
            .formatted(user));
    String build = "make -sB -j8 CC=\"once gcc\"";
    try {
      machine.succeed("./as 'ulimit -u 40; " + build + "'");
      assertThat(machine.run("./as 'ulimit -u 40; once doctor'").err())
          .contains("ulimit -u", "at least 64");

      machine.succeed("./as 'ulimit -u 64; %1$s; %1$s'".formatted(build));
      assertThat(machine.count("hits")).isEqualTo(16);

      // The agent alone can start no thread, while the build asks for more.
      machine.succeed(
          """
          for unit in u*.c; do echo 'int more;' >> $unit; done
          ./as 'prlimit --nproc=1 --pid $(once agent status | grep -oP "pid \\K\\d+"); %1$s; %1$s'
          """
              .formatted(build));
      assertThat(machine.count("hits")).isEqualTo(32);

      // Its threads would count against this build.
      machine.succeed("./as 'ulimit -u 40; " + build + "'");
      assertThat(machine.run("./as 'once agent status'").status()).isEqualTo(3);
    } finally {
      machine.run("./as 'once agent stop'");
    }
  }

  @Test
  void leavesWhatItsHeapCannotHoldToTheCompiler() {
    useJava(
        "#!/bin/sh\nexec %s/bin/java -XX:MaxRAM=192m \"$@\"\n"
            .formatted(machine.environment.get("JAVA_HOME")));
    machine.succeed(
        """
        { yes '/* a line that makes the file large */' | head -c 39000000; echo 'int a;'; } > large.c
        { seq -f '#define M%.0f' 400000; echo 'int b;'; } > directives.c
        { echo '#define A0 int a;'; for i in $(seq 7); do echo "#define A$i $(printf "A$((i - 1)) %.0s" $(seq 8))"; done; echo A7; } > text.c
        echo 'int c;' > small.c
        once agent start
        """);
    long agent = machine.agentPid();
    for (String options : List.of("-c large.c", "-c directives.c", "-E text.c")) {
      machine.succeed("gcc %1$s -o bare; once gcc %1$s -o ours; cmp bare ours".formatted(options));
    }
    machine.succeed("once gcc -c small.c; once gcc -c small.c");
    assertThat(machine.agentPid()).isEqualTo(agent);
    assertThat(machine.count("hits")).isOne();
    assertThat(machine.log())
        .contains("large.c needs more than the", "its directives needs more than the");
  }

  @Test
  void reportsAnAgentThatHasDied() {
    writeUnits(1);
    machine.succeed("once gcc -c u1.c; once agent stop; once gcc -c u1.c");
    assertThat(machine.count("agent_deaths")).isZero();
    long agent = machine.agentPid();
    machine.succeed("kill -KILL " + agent);
    machine.await("! grep -qs 'State:.[^Z]' /proc/" + agent + "/status");
    assertThat(machine.run("once doctor gcc").out())
        .contains("the agent with pid " + agent + " died: it was killed");
    assertThat(machine.count("agent_deaths")).isOne();
  }

  private void assertEndsAtOnce(Process launcher) throws InterruptedException {
    machine.succeed("kill -TERM " + launcher.pid());
    // Nothing that it waits for ever ends.
    assertThat(launcher.waitFor(1, TimeUnit.MINUTES)).isTrue();
    assertThat(launcher.exitValue()).isEqualTo(143);
  }

  @Test
  void answersASignalWhileAHitTricklesIn() throws InterruptedException {
    useJava(
        """
        #!/usr/bin/python3
        import socket, struct, time
        call = socket.socket(fileno=3).accept()[0]
        send = lambda kind, fields: call.sendall(kind + struct.pack(">I", len(fields)) + fields)
        send(b"O", struct.pack(">II", 0, 3) + b"a.o\\0")
        while True:
            send(b"D", struct.pack(">I", 1) + b"x\\0")
            time.sleep(0.1)
        """);
    Process launcher = machine.start("exec once gcc -c a.c");
    machine.await("test -s .once-*");
    assertEndsAtOnce(launcher);
    assertThat(machine.succeed("ls -A")).doesNotContain(".once-", "a.o");
  }

  @Test
  void answersASignalWhileNobodyReadsTheDiagnostics() throws InterruptedException {
    machine.write("noisy.c", "#warning wait\n".repeat(20_000));
    Process launcher = machine.start("mkfifo unread; exec once gcc -c noisy.c 2<> unread");
    machine.await("grep -qs pipe_write /proc/" + launcher.pid() + "/wchan");
    assertEndsAtOnce(launcher);
  }

  /** The compiler has ended well, since its text fits into the launcher's pipe and the caller's. */
  @Test
  void doesNotSucceedWithTextThatASignalHasCutShort() throws InterruptedException {
    machine.write("long.c", "int a;\n".repeat(14_000));
    Process launcher = machine.start("mkfifo unread; exec once gcc -E long.c 1<> unread");
    // The launcher may block before it has reaped the compiler, or after.
    machine.await(
        "grep -qs pipe_write /proc/%1$d/wchan && ! ps -o stat= --ppid %1$d | grep -qv Z"
            .formatted(launcher.pid()));
    assertEndsAtOnce(launcher);
  }

  @Test
  void answersASignalThatAProbeIgnores() throws InterruptedException {
    machine.write("bin/gcc", "#!/bin/sh\ntrap '' TERM\ntouch \"$HOME/asked\"\nexec sleep 1000\n");
    machine.write("a.c", "int a;\n");
    Process launcher = machine.start("exec once bin/gcc -c a.c");
    machine.await("test -e asked");
    assertEndsAtOnce(launcher);
  }
}
