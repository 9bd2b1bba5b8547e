package dev.once.endtoend.families;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a traced program's result rests on besides the files that it looks at. */
class TracedInputsIT extends DifferentialTest {
  private static final String TIDY = "$LAUNCHER clang-tidy ";
  private static final String CONFIG = "Checks: '-*,clang-diagnostic-*,modernize-use-nullptr'\n";
  private static final String JOIN = "#define JOIN(a, b) JOIN2(a, b)\n#define JOIN2(a, b) a##b\n";

  private static Project project() {
    return project(Family.CLANG).write("app/.git/HEAD", "").write("app/.clang-tidy", CONFIG);
  }

  @ParameterizedTest
  @ValueSource(strings = {"V=$BUILD_NUMBER", "part=OUR; eval V=\\$${part}S"})
  void keysTheVariablesOfASourcedFile(String line) {
    Project p =
        project()
            .write("app/m.cc", "#if V == 2\nint *p = 0;\n#endif\n")
            .write("app/settings", line + "\n")
            .write(
                "bin/clang-tidy",
                "#!/bin/sh\n. ./settings\nexec clang-tidy --extra-arg=-DV=$V \"$@\"\n");
    String command = " $LAUNCHER ../bin/clang-tidy m.cc --";

    p.misses("cd app;" + command);
    p.hits("cd app; CI_JOB_ID=7" + command);
    p.misses("cd app; BUILD_NUMBER=2 OURS=2" + command);
    assertThat(p.lastRun().out()).contains("use nullptr");
  }

  @Test
  void keysAVariableThatOnlyALibraryNames() {
    Project p =
        project()
            .write(
                "app/m.cc",
                "#if __ENVIRONMENT_WATCH_OS_VERSION_MIN_REQUIRED__ > 50000\nint *p = 0;\n#endif\n");
    String command = " " + TIDY + "m.cc -- --target=armv7k-apple-darwin";

    p.misses("cd app; WATCHOS_DEPLOYMENT_TARGET=2.0" + command);
    assertThat(p.lastRun().out()).doesNotContain("use nullptr");
    p.misses("cd app; WATCHOS_DEPLOYMENT_TARGET=6.0" + command);
    assertThat(p.lastRun().out()).contains("use nullptr");
  }

  @Test
  void storesNothingOnceATimeMacroIsExpanded() {
    Project p =
        project()
            .write("app/when.txt", "const char *t = __DATE__;\n")
            .write("app/text.cc", "#include \"when.txt\"\n")
            .write(
                "app/pasted.cc",
                JOIN + "auto t = JOIN(JOIN(JOIN(_, _T), JOIN(I, M)), JOIN(E_, _));\n")
            .write("app/unused.cc", "#define WHEN __TIME__\n#if 0\nauto t = WHEN;\n#endif\n");

    for (String command : List.of(TIDY + "text.cc", "TZ=EST5 " + TIDY + "pasted.cc")) {
      p.misses("cd app; " + command + " --");
      assertThat(p.count("not_stored")).as(command).isOne();
    }
    p.caches("cd app; TZ=EST5 " + TIDY + "unused.cc --");
  }

  @Test
  void hitsInAnotherCheckoutAndJobUnlessTheCodeCanMeasureItsPath() {
    String measure = "template <class F> void f(F) { char a[sizeof %s]; a[9000] = 0; }\n";
    Project p =
        project()
            .write("app/plain.cc", "#include <vector>\n// No assert.\nint *p = 0;\n")
            .write("library/f.h", measure.formatted("__PRETTY_FUNCTION__"))
            .write("app/lambda.cc", "#include <f.h>\nvoid g() { f([] {}); }\n")
            .write(
                "app/pasted.cc",
                JOIN
                    + measure.formatted("JOIN(JOIN(_, _F), JOIN(IL, E__))")
                    + "void g() { f(1); }\n");
    p.sh("cp -r app longer-name");

    Map.of("plain.cc", "hit", "lambda.cc", "miss", "pasted.cc", "miss")
        .forEach(
            (source, outcome) -> {
              String command = TIDY + "--header-filter=.* " + source + " -- -I$TOP/library";
              p.misses("cd app; " + command);
              assertThat(p.lastRun().out()).contains("warning");
              assertThat(
                      p.compare("cd longer-name; CI=true BUILD_ID=2 OUR_PIPELINE_RUN=2 " + command))
                  .as(source)
                  .isEqualTo(outcome);
            });
  }

  @Test
  void keysTheWholeDatabaseBehindAWrapper() {
    Project p =
        project()
            .write("app/m.cc", "")
            .write("app/n.cc", "#if C == 2\nint *p = 0;\n#endif\n")
            .write("bin/clang-tidy", "#!/bin/sh\nexec clang-tidy \"$@\" n.cc\n");
    String entry =
        "{\"directory\": \""
            + p.top
            + "/app\", \"file\": \"%s\", \"command\": \"c++ -DC=%d -c %1$s\"}";

    for (int value : List.of(1, 2)) {
      p.write(
              "app/compile_commands.json",
              "[" + entry.formatted("m.cc", 0) + ", " + entry.formatted("n.cc", value) + "]")
          .misses("cd app; $LAUNCHER ../bin/clang-tidy -p . m.cc");
    }
    assertThat(p.lastRun().out()).contains("use nullptr");
  }

  @Test
  void tellsApartEntriesThatOnlyLlvmReadsDifferently() {
    Project p = project().write("app/m.cc", "#if C == 10\nint *p = 0;\n#endif\n");
    String entry = "[{\"directory\": \"" + p.top + "/app\", \"file\": \"m.cc\", %s}]";
    String quoted = "\"command\": \"c++ \\\"-DC='%sn'\\\" -c m.cc\"";
    String twice = "\"command\": \"c++ -DC=%s -c m.cc\", \"command\": \"c++ -c m.cc\"";

    for (String fields :
        List.of(
            quoted.formatted("\\\\"),
            quoted.formatted("\\\\\\\\"),
            twice.formatted(1),
            twice.formatted(10))) {
      p.write("app/compile_commands.json", entry.formatted(fields))
          .misses("cd app; " + TIDY + "-p . m.cc");
    }
    p.hitsAgain();
  }
}
