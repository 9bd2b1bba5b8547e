package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each cause of a miss, and nothing else, is named. */
class ExplainIT extends DifferentialTest {
  private static final AtomicInteger PROJECTS = new AtomicInteger();
  private static final String COMPILE = "once gcc -Ifirst -Iinc -c src/m.c -o m.o";

  private Path top;

  @BeforeEach
  void createProject() {
    top = machine.home.resolve("explain" + PROJECTS.incrementAndGet());
    Map.of(
            ".git/HEAD",
            "",
            "first/.keep",
            "",
            "src/m.c",
            "#include \"a.h\"\nint m = V;\n",
            "inc/a.h",
            "#include <version.h>\n",
            "inc/version.h",
            "#define V 1\n")
        .forEach((name, text) -> Machine.write(top.resolve("one/" + name), text));
    machine.succeed("once clear");
  }

  /** The kinds of the causes, and then what the command prints. */
  private String explain(String script) {
    return machine.succeed(
        top.resolve("one"),
        "{ "
            + script
            + "; } >&2; once explain --json m.o | sed -n 's/.*\"kind\" : \"\\(.*\\)\",/\\1/p' | paste -sd,; once explain src/m.c");
  }

  static Stream<Arguments> changes() {
    String twins =
        "echo '#pragma once\nextern int t;' | tee inc/t1.h > inc/t2.h; touch -d 2020-01-01 inc/t?.h; printf '#include <t1.h>\\n#include <t2.h>\\n' >> src/m.c";
    String elsewhere = "cp -R . ../two; cd ../two";
    return Stream.of(
        Arguments.of(
            "true",
            "",
            "echo '#define V 2' > inc/version.h",
            "",
            "header",
            "inc/version.h changed\n    included through src/m.c > inc/a.h\n"),
        Arguments.of(
            "true", "", "echo 'int n;' >> src/m.c", "", "source", "the source file changed"),
        Arguments.of("true", "-O1", "true", "-O2", "option", "the option -O1 became -O2"),
        Arguments.of("true", "", "true", "-fPIC", "option", "the option -fPIC was added"),
        Arguments.of(
            "true",
            "",
            "echo '#define V 3' > first/version.h",
            "",
            "shadow",
            "first/version.h is now found in place of inc/version.h"),
        Arguments.of(
            twins,
            "",
            "touch -d 2021-01-01 inc/t2.h",
            "",
            "pragma_once",
            "inc/t2.h no longer counts as an earlier header"),
        Arguments.of(
            "printf '#if __has_include(<x.h>)\\nint x;\\n#endif\\n' >> src/m.c",
            "",
            "touch inc/x.h",
            "",
            "has_include",
            "__has_include now finds inc/x.h"),
        Arguments.of(
            "true",
            "-g",
            elsewhere,
            "-g",
            "path",
            "Debug information holds it. Set ONCE_PREFIX_MAP=true"),
        Arguments.of(
            "printf '#include <where.h>\\n' >> src/m.c; mkdir abs; echo 'const char *f = __FILE__;' > abs/where.h",
            "-I$PWD/abs",
            elsewhere,
            "-I$PWD/abs",
            "path",
            "as __FILE__ does"),
        Arguments.of(
            "true",
            "",
            "once() { command once \"${@/#gcc/clang}\"; }",
            "",
            "compiler",
            "It was GCC 12"),
        Arguments.of("true", "", "export ONCE_RECACHE=1", "", "recache", "recache is set"),
        Arguments.of(
            "true", "", "echo 'char *t = __TIME__;' >> src/m.c", "", "time", "uncacheable"),
        Arguments.of("true", "", "true", "-fno-such-thing", "unknown_option", "-fno-such-thing"));
  }

  @ParameterizedTest(name = "{4}: {5}")
  @MethodSource("changes")
  void namesWhatDiffers(
      String setUp, String before, String change, String after, String kind, String text) {
    assertThat(explain(setUp + "; " + COMPILE + " " + before)).startsWith("first\n");
    assertThat(explain(change + "; " + COMPILE + " " + after + " || true"))
        .startsWith(kind + "\n")
        .contains(text);
  }

  @Test
  void aCommentIsNoCauseBesideARealEdit() {
    String edits = "echo '/* A note. */' >> inc/a.h; echo '#define V 2' > inc/version.h";
    assertThat(explain(COMPILE + "; once flush; " + edits + "; " + COMPILE))
        .startsWith("header\n")
        .contains("inc/version.h changed")
        .doesNotContain("inc/a.h changed");
  }

  @Test
  void aCommentIsACauseIfItMovesWhatDebugInformationPointsAt() {
    String compile = COMPILE + " -g; once flush; ";
    String edits = "sed -i '1i /* A note. */' src/m.c; echo '#define V 2' > inc/version.h";
    assertThat(explain(compile + edits + "; " + compile + "true")).startsWith("header,source\n");
  }

  @Test
  void comparesWithTheNearestCompileAndNotTheLatest() {
    assertThat(
            explain(
                COMPILE + "; " + COMPILE + " -O2; echo '#define V 2' > inc/version.h; " + COMPILE))
        .startsWith("header\n");
    assertThat(explain(COMPILE)).contains("a local hit");
    assertThat(machine.run("once explain never.o").err())
        .contains("no record of a compile of never.o");
  }

  @Test
  void printsInputsThatDifferBetweenCheckoutsOnlyWhereTheKeysDo() {
    String compile =
        "once gcc -I$PWD/inc -DPIN=$ONCE_TOKEN -c $PWD/src/m.c -o m.o; once explain --inputs m.o";
    String token = "export ONCE_TOKEN=a-token-of-some-length; ";
    String missed = machine.succeed(top.resolve("one"), token + compile);
    assertThat(missed)
        .contains("\n  option -I<source>/inc\n", "\n  option -DPIN=(hidden)\n")
        .containsPattern("\n  file <source>/inc/version.h \\p{XDigit}{16}\n")
        .doesNotContain(top.toString());
    // A repeated call, and then one in another checkout.
    assertThat(
            machine.succeed(
                top.resolve("one"),
                token + "sleep 0.1; for i in 1 2; do " + compile + " > ../seen; done; cat ../seen"))
        .isEqualTo(missed);
    assertThat(machine.succeed(top, token + "cp -R one two; cd two; " + compile)).isEqualTo(missed);

    String edited =
        machine.succeed(
            top.resolve("two"), token + "echo '#define V 2' > inc/version.h; " + compile);
    assertThat(
            edited
                .lines()
                .filter(line -> !missed.contains(line))
                .map(line -> line.replaceFirst(" \\w{16,64}$", "")))
        .containsExactly(
            "key", "files:", "  file <source>/inc/version.h", "  order and outcome of includes");
    assertThat(machine.succeed(top.resolve("two"), "once explain --inputs --json m.o"))
        .contains("\"inputs\" : [ \"key ");
    assertThat(
            machine
                .run(
                    top.resolve("two"), " once gcc -M src/m.c -Iinc; once explain --inputs src/m.c")
                .err())
        .contains(
            "no inputs are kept for the last compile of src/m.c, since the call lists dependencies only");
  }

  @Test
  void namesAWrappersFileThatHasTheTextOfAnotherAndKeepsItsVariablesValuesToItself() {
    Machine.write(
        top.resolve("one/wrap/gcc"),
        "#!/bin/sh\n. ./a.cfg; . ./b.cfg\n: $MY_PASS\nexec /usr/bin/gcc \"$@\"\n");
    String compile = "MY_PASS=hunter2 " + COMPILE.replace("gcc", "wrap/gcc");
    explain("echo A=1 | tee a.cfg > b.cfg; sleep 0.1; " + compile);

    assertThat(explain("echo A=2 > b.cfg; sleep 0.1; " + compile))
        .startsWith("file\n")
        .contains("b.cfg changed");
    assertThat(machine.succeed(top.resolve("one"), "once explain --inputs m.o"))
        .contains("\nunit:\n", "\ntrace:\n", "variable MY_PASS [value not shown]\n")
        .doesNotContain("hunter2")
        .doesNotContainPattern("MY_PASS \\w");
  }

  @Test
  void aFreshAgentComparesWithWhatTheServerSaw() throws IOException {
    String remote;
    try (Server server = new Server(machine, "")) {
      remote = "export ONCE_REMOTE=" + server.grpc + "; ";
      explain(remote + COMPILE + "; once flush; once clear");
      assertThat(
              explain(
                  remote
                      + "cp -R . ../two; cd ../two; echo '#define V 2' > inc/version.h; "
                      + COMPILE
                      + "; once flush"))
          .startsWith("header\n")
          .contains("that the server saw");

      String purge = "once purge --key $(once explain --json m.o | grep -oE '[0-9a-f]{64}'); ";
      // With -g3 there is no preprocessed key to fall back on.
      assertThat(
              explain(
                  remote
                      + COMPILE
                      + " -g3; once flush; "
                      + purge
                      + "once clear; "
                      + COMPILE
                      + " -g3; once flush; once clear"))
          .startsWith("evicted\n");
    }
    assertThat(explain(remote + COMPILE)).startsWith("server\n").contains("refused");
  }
}
