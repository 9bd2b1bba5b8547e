package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A miss runs the compiler once, unless its code leaves a doubt that only the compiler can settle.
 */
class SingleRunIT extends DifferentialTest {
  private int edits;

  /**
   * Compiles new code twice, and counts the second time's runs over the source, after the probes.
   */
  private long runsOfAMiss(Project p, String code, String command) {
    p.write("m.c", code + "\nint edit = " + ++edits + ";\n").misses(command);
    p.write("m.c", code + "\nint edit = " + ++edits + ";\n");
    String traced =
        command.replaceFirst(
            "\\$(CC|CXX)",
            "strace -f -qq -s 4096 -e trace=execve -e status=successful -o \"\\$HOME/runs\" $0");
    assertThat(p.outcomeOf(traced)).isEqualTo("miss");
    assertThat(p.count("not_stored")).as(machine::log).isZero();
    return p.sh("cat \"$HOME/runs\"")
        .lines()
        .filter(
            line -> line.matches("\\d+ +execve\\(\"[^\"]*/(gcc|g\\+\\+|clang)[^\"/]*\".*m\\.c\".*"))
        .count();
  }

  @ParameterizedTest
  @CsvSource({
    "GCC, $CC -O2 -c m.c",
    "GCC, $CC -g -c $TOP/m.c -MD",
    "GCC, $CC -c $TOP/m.c -MMD -MP",
    "GCC, $CXX -std=c++20 -fmodules-ts -c m.c",
    "GCC, $CC -flto -c m.c -MD -frandom-seed=1",
    "CLANG, $CC -O2 -c $TOP/m.c",
    "CLANG, $CC -c m.c -MMD"
  })
  void runsItOnce(Family family, String command) {
    String code =
        "#include <assert.h>\n#include <math.h>\n#include <stdio.h>\nint f(int n) { assert(n); return printf(\"%f\", cos(n)); }";

    assertThat(runsOfAMiss(project(family), code, command)).isOne();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "#define CAT(a, b) a##b@const char *v = CAT(__DA, TE__);",
        "#define STR(x) #x@#define PRAGMA(x) _Pragma(STR(x))@int a; PRAGMA(once)",
        "#define STR(x) #x@__asm__(\".inc\" STR(bin) \" \\\"data\\\"\");",
        "#define DROP(x) 1@int v = DROP(__FILE__);",
      })
  void asksWhereTheCodeLeavesADoubt(String code) {
    Project p = project(Family.GCC).write("data", "x");

    assertThat(runsOfAMiss(p, code.replace('@', '\n'), "$CC -w -c $TOP/m.c")).isEqualTo(2);
  }

  @Test
  void stillCachesPreprocessedOutput() {
    project(Family.GCC).write("m.c", "#include <stdio.h>\n").caches("$CC -E m.c -o m.i");
  }

  @Test
  void doesWithoutItsOwnListWhereFilesAreLimitedInSize() {
    Project p =
        project(Family.GCC)
            .write("m.c", "#include <stdio.h>\n#include <stdlib.h>\n#include <math.h>\n");

    p.caches("ulimit -f 2; $CC -c m.c");
  }
}
