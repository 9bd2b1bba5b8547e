package dev.once.endtoend.generated;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Machine.Ran;
import dev.once.tools.bench.History;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code make bench-history}, on three commits of two units. */
class HistoryBenchmarkIT {
  private static final String BUILD = "--build=$CC -c a.c; $CC -c b.c";

  @RegisterExtension static final Machine MACHINE = new Machine();

  @BeforeAll
  static void commit() {
    MACHINE.succeed(
        """
        git init -q repository; cd repository
        commit() { git add .; git -c user.name=Test -c user.email=test@example.invalid commit -qm "$1"; }
        echo '#define V 1' >v.h
        printf '#include "v.h"\\nint a = V;\\n' >a.c
        echo 'int b = 1;' >b.c
        commit Start
        echo 'int b = 2;' >b.c; commit 'Change a unit'
        echo '#define V (1)' >v.h; commit 'Change a header'
        echo uncommitted >b.c; echo untracked >notes
        """);
  }

  /** Runs of blanks in its output become one. */
  private static Ran history(String once, String... options) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    List<String> arguments =
        new ArrayList<>(List.of(once, "--repository=" + MACHINE.home.resolve("repository")));
    arguments.addAll(List.of(options));
    int status =
        History.commandLine()
            .setOut(new PrintWriter(out, true))
            .setErr(new PrintWriter(err, true))
            .execute(arguments.toArray(String[]::new));
    return new Ran(status, out.toString().replaceAll(" +", " "), err.toString());
  }

  private static String row(String heading, String tool, String counts) {
    return heading + ".*\n(?: .*\n)*? " + tool + " .* " + counts;
  }

  @Test
  void countsHitsAndMissesAndLeavesTheWorkTreeAlone() {
    Ran ran = history(Machine.ONCE, BUILD, "--tools=bare,ccache,once", "--rounds=1", "--no-server");
    assertThat(ran.status()).as(ran::toString).isZero();
    for (String tool : List.of("ccache", "once")) {
      assertThat(ran.out())
          .containsPattern(row("The first build", tool, "0 hits, 2 misses"))
          .containsPattern(row("The remaining builds", tool, "2 hits, 2 misses"))
          .containsPattern(row("All builds", tool, "2 hits, 4 misses"))
          .containsPattern(row("A rebuild", tool, "2 hits, 0 misses"))
          .contains(tool + ": 8 the same, 0 different");
    }
    assertThat(ran.out())
        .contains("1 of ccache's 2 later misses made an object that had been made before")
        .containsPattern("once .* agent (?!0.00).* ms for each miss");
    assertThat(MACHINE.succeed("cd repository; git status --short; cat b.c"))
        .isEqualTo(" M b.c\n?? notes\nuncommitted\n");
  }

  @Test
  void catchesALauncherThatSpoilsAnObject() {
    MACHINE.write(
        "spoiler",
        """
        #!/bin/sh
        '%s' "$@" || exit
        if [ "$3" = b.c ] && grep -q 2 b.c; then echo >>b.o; fi
        """
            .formatted(Machine.ONCE));
    String spoiler = MACHINE.home.resolve("spoiler").toString();
    Ran ran = history(spoiler, BUILD, "--tools=ccache,once", "--path=b.c", "--rounds=0");
    assertThat(ran.status()).as(ran::toString).isEqualTo(1);
    assertThat(ran.out())
        .containsPattern("once: b.o differs .*Change a unit")
        .contains("once: 3 the same, 1 different");
  }

  @Test
  void explainsBadInput() {
    assertRefused("is not a git repository", BUILD, "--repository=" + MACHINE.home);
    assertRefused("none..HEAD is not a range", BUILD, "--range=none..HEAD");
    assertRefused("holds no commits", BUILD, "--range=HEAD..HEAD");
    assertRefused("3 at .*Start.*\nlast words", "--build=echo last words; exit 3", "--tools=bare");
  }

  private static void assertRefused(String pattern, String... options) {
    List<String> all = new ArrayList<>(List.of(options));
    all.add("--no-server");
    Ran ran = history(Machine.ONCE, all.toArray(String[]::new));
    assertThat(ran.status()).as(ran::toString).isEqualTo(1);
    assertThat(ran.err()).containsPattern(pattern);
  }
}
