package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DebianCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;

class DiagnosticsIT extends DifferentialTest {
  private static String onTerminal(int columns, String command) {
    return "TERM=xterm script -qec \"stty cols " + columns + "; " + command + "\" /dev/null";
  }

  @BothCompilers
  void replaysWhatEachTerminalWouldGet(Family family) {
    Project p =
        project(family)
            .write("m.c", "int f(void) { " + "(void) 0; ".repeat(20) + "int unused; return 1; }\n");
    String command = "$CC -Wall -c m.c";
    p.caches(command);
    assertThat(p.lastRun().err()).contains("unused").doesNotContain("\033[");
    p.caches(onTerminal(200, command));
    assertThat(p.lastRun().out()).contains("\033[");
    p.caches(onTerminal(60, command));
    p.caches(onTerminal(60, "GCC_COLORS= COLUMNS=40 " + command));
    p.caches("LC_ALL=C.UTF-8 " + command);
    p.hits(command);
    p.bypasses("compile_failed", onTerminal(80, command + " -Werror"));
  }

  @BothCompilers
  void aSilentCompileHitsEverywhere(Family family) {
    Project p = project(family).write("m.c", "int a;\n");
    p.misses("$CC -Wall -g -c m.c");
    p.hits(onTerminal(100, "$CC -Wall -g -c m.c"));
    p.hits("LC_ALL=C.UTF-8 $CC -Wall -g -c m.c");
  }

  @Test
  @DebianCompilers
  void speaksTheCallersLanguage() {
    machine.succeed("mkdir -p locales; localedef -i de_DE -f UTF-8 locales/de_DE.UTF-8");
    String german = "LOCPATH=$HOME/locales LC_ALL=de_DE.UTF-8 ";
    Project p = project(Family.GCC).write("m.c", WARNS);
    p.caches("$CC -Wall -c m.c");
    p.caches(german + "$CC -Wall -c m.c");
    assertThat(p.lastRun().err()).contains("Warnung");
    p.misses("$CC -c m.c");
    p.hits(german + "$CC -c m.c");
    p.misses("$CC -E m.c");
    p.caches(german + "$CC -E m.c");
    assertThat(p.lastRun().out()).doesNotContain("<built-in>");
  }

  @Test
  void keysTheFileThatADiagnosticQuotes() {
    Project p = project(Family.GCC).write("m.c", "#line 1 \"grammar.y\"\n" + WARNS);
    for (String line :
        List.of("the first version of this line\n", "the second version of this line\n")) {
      p.write("grammar.y", line).caches("$CC -Wall -c m.c");
      assertThat(p.lastRun().err()).contains(line);
    }
  }

  @BothCompilers
  void keepsTextAndDiagnosticsInOrder(Family family) {
    Project p = project(family).write("m.c", "int a;\n#warning between\nint b;\n");
    p.bypasses("unsupported_output", "$CC -E m.c 2>&1");
    p.caches("$CC -E m.c");
    p.bypasses("unsupported_output", "$CC -E m.c 2>&1");
  }
}
