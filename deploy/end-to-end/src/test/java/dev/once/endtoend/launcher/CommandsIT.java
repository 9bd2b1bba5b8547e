package dev.once.endtoend.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class CommandsIT {
  private static final String CONFIG = ".config/once/config.toml";

  private final Machine machine = new Machine();

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  @Test
  void helpAndStatisticsStartNoAgent() {
    assertThat(machine.succeed("once --version")).matches("once \\d+\\.\\d+\\.\\d+\n");
    String help = machine.succeed("once --help");
    assertThat(help).contains("once COMPILER");
    machine.succeed("once stats; once config; once flush; once scan --help; once agent stop");
    assertThat(machine.run("once agent status"))
        .isEqualTo(new Machine.Ran(3, "The agent is not running.\n", ""));

    // The launcher must know each command that the help lists, or it would take it for a compiler.
    machine.succeed("once agent start");
    List<String> commands =
        help.substring(help.indexOf("Commands:"))
            .lines()
            .filter(line -> line.matches("  \\w.*"))
            .map(line -> line.strip().split(" ", 2)[0])
            .toList();
    assertThat(commands).contains("stats", "server");
    commands.forEach(
        command ->
            assertThat(machine.succeed("once " + command + " --help"))
                .contains("Usage: once " + command)
                .isEqualTo(machine.succeed("once help " + command)));
  }

  @Test
  void namesWhatIsWrongWithACommandLine() {
    assertThat(machine.run("once").status()).isEqualTo(2);
    assertThat(machine.run("once stats --jsn").err()).contains("--jsn");
    assertThat(machine.run("once stast"))
        .isEqualTo(
            new Machine.Ran(
                127,
                "",
                "once: stast is neither a compiler on PATH nor a command (see once --help)\n"));
    assertThat(machine.run("once scan -- gcc absent.c").err()).contains("absent.c");
  }

  @Test
  void runsAScriptThatNamesNoInterpreter() {
    machine.succeed("mkdir bin; echo 'echo \"$@\"; exit 3' > bin/tool; chmod +x bin/tool");
    assertThat(machine.run("ONCE_DISABLE=1 once bin/tool a 'b c'"))
        .isEqualTo(new Machine.Ran(3, "a b c\n", ""));
    assertThat(machine.run("PATH=$PATH:$HOME/bin once run -- tool a").out()).isEqualTo("a\n");
  }

  @Test
  void countsOutliveTheAgentAndCanBeZeroed() {
    machine.succeed(
        "echo 'int main(void) {}' > m.c; once gcc -c m.c; once agent stop; once gcc -c m.c; once gcc m.o; once agent stop");
    assertThat(machine.succeed("once stats --zero"))
        .containsPattern("Hits +1  50.0%")
        .containsPattern("Misses +1")
        .containsPattern("Link misses +1");
    machine.succeed("once clear; once gcc -c m.c");
    assertThat(machine.count("hits")).isZero();
    assertThat(machine.count("misses")).isOne();
  }

  @Test
  void aBadSettingIsNamedAndTheCompileRuns() {
    machine.write(CONFIG, "verify = 7\n");
    Machine.Ran ran = machine.run("echo 'int a;' > m.c; once gcc -c m.c && test -s m.o");
    assertThat(ran)
        .isEqualTo(
            new Machine.Ran(
                0,
                "",
                "once: "
                    + machine.home
                    + "/"
                    + CONFIG
                    + ": verify is \"7\", but must be a number from 0 to 1, such as 0.01\n"));
    assertThat(machine.run("once config").status()).isOne();
    machine.write(CONFIG, "verify = 0\n");
    assertThat(machine.run("once gcc -c m.c").err()).isEmpty();
  }

  @Test
  void settingsComeWithEachCall() {
    machine.environment.remove("ONCE_DIR");
    machine.succeed("echo 'int a;' > m.c; once gcc -c m.c; test -d .cache/once/store");
    machine.write(CONFIG, "dir = '~/gr\303\266\303\237e'\n");
    machine.succeed("once gcc -c m.c; once gcc -c m.c; test -d $'gr\\xc3\\xb6\\xc3\\x9fe/store'");
    assertThat(machine.count("hits")).isOne();
    machine.write(CONFIG, "disable = true\n");
    machine.succeed("once gcc -c m.c");
    assertThat(machine.stats().at("/uncacheable_reasons/disabled").asInt()).isOne();
  }

  @Test
  void runsFromWhereverItIsInstalled() {
    String once = "$'pr\\xc3\\xa9 fix'/bin/once";
    machine.succeed(
        "cp -R "
            + Machine.DISTRIBUTION
            + " $'pr\\xc3\\xa9 fix'; echo 'int a;' > m.c; for i in 1 2; do "
            + once
            + " gcc -c m.c; done; "
            + once
            + " agent stop");
    assertThat(machine.count("hits")).isOne();
  }

  @Test
  void theDemoRunsAndLeavesNothingBehind() {
    String output =
        machine.succeed(
            "mkdir tmp; TMPDIR=$HOME/tmp "
                + Path.of("scripts/demo.sh").toAbsolutePath()
                + " "
                + Machine.ONCE
                + "; rmdir tmp");
    assertThat(output)
        .containsPattern("Warm +\\d+ ms +4 +0 +0")
        .containsPattern("server +\\d+ ms +4 +4 +0")
        .contains("3 once");
    assertThat(machine.run("ls -l /proc/[0-9]*/fd 2>/dev/null | grep \"$HOME/tmp\"").out())
        .isEmpty();
  }
}
