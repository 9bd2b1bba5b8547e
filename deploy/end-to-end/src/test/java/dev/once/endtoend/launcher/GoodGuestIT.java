package dev.once.endtoend.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The agent is started by whichever compile comes first, and must not suffer for it or hold it up.
 */
class GoodGuestIT {
  private final Machine machine = new Machine();

  @BeforeEach
  void writeSources() {
    machine.write("a.c", "int a;\n");
    machine.write("b.c", "int b;\n");
  }

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  private String circumstances() {
    return machine.succeed(
        "ps -o ni=,cls= -p %1$s; ionice -p %1$s; grep Cpus_allowed_list /proc/%1$s/status; grep -E 'cpu time|file size|address' /proc/%1$s/limits"
            .formatted(machine.agentPid()));
  }

  /**
   * Without privileges it cannot undo all of that, and makes way for another at the next ordinary
   * call.
   */
  @Test
  void keepsNothingOfItsFirstCaller() {
    machine.succeed("once agent start");
    String usual = circumstances();
    machine.succeed(
        "once agent stop; ulimit -t 1000 -f 1000000; nice -n 15 ionice -c 3 chrt -b 0 taskset -c \"$(awk -F'[\\t,-]' '/Cpus_allowed_list/ {print $2}' /proc/self/status)\" once gcc -c a.c");
    machine.succeed("once gcc -c a.c; once gcc -c a.c");
    assertThat(circumstances()).isEqualTo(usual);
    assertThat(machine.count("hits")).isEqualTo(2);
  }

  @Test
  void runsInALimitedAddressSpace() {
    machine.succeed("ulimit -v 2000000; once gcc -c a.c; once gcc -c a.c");
    assertThat(machine.count("hits")).isOne();
  }

  /** Each would wait for the idle timeout, and the limit on the command would fail it first. */
  @ParameterizedTest
  @ValueSource(strings = {"strace -f -qq -e trace=none", "python3 reaper.py"})
  void leavesWhenItAloneIsWaitedFor(String supervisor) {
    machine.write(
        "reaper.py",
        """
        import ctypes, os, subprocess, sys
        ctypes.CDLL(None).prctl(36, 1, 0, 0, 0)  # PR_SET_CHILD_SUBREAPER
        subprocess.run(sys.argv[1:], check=True)
        os.wait()
        """);
    machine.environment.put("ONCE_IDLE_TIMEOUT", "10m");
    // It stays for as long as the job does.
    machine.succeed(
        "timeout 200 "
            + supervisor
            + " sh -ec 'once gcc -c a.c; sleep 2.5; once agent status; once gcc -c a.c'");
    assertThat(machine.count("hits")).isOne();
  }

  @Test
  void triesABrokenJavaOnceAndSaysWhy() {
    machine.write(
        "java/bin/java",
        "#!/bin/sh\necho tried >> '"
            + machine.home
            + "/tries'\necho 'libjvm.so: no such file' >&2\nexit 1\n");
    String broken = "export JAVA_HOME=$HOME/java; ";
    assertThat(machine.run(broken + "for i in 1 2 3; do once gcc -c a.c; done; test -s a.o"))
        .isEqualTo(new Machine.Ran(0, "", ""));
    assertThat(machine.succeed("cat tries")).hasLineCount(1);
    Machine.Ran doctor = machine.run(broken + "once doctor");
    assertThat(doctor.status()).isOne();
    assertThat(doctor.err()).contains("Java cannot start the agent", "libjvm.so: no such file");
    machine.succeed("once gcc -c a.c");
    assertThat(machine.count("misses")).isOne();
  }

  /** As after sudo, where the tests run as root. */
  @Test
  void createsNothingThatTheCachesOwnerCannotUse() {
    machine.succeed(
        "rm -r cache; [ \"$(id -u)\" != 0 ] || chown 61001:61002 .; chmod 600 b.c; once gcc -c a.c; once gcc -c b.c; once gcc -c b.c");
    assertThat(machine.count("hits")).isOne();
    assertThat(
            machine.succeed("once agent stop >/dev/null; find cache -printf '%U:%G\\n' | sort -u"))
        .isEqualTo(machine.succeed("stat -c %u:%g ."));
  }
}
