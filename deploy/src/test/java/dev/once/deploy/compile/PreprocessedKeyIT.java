package dev.once.deploy.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.deploy.harness.BothCompilers;
import dev.once.deploy.harness.DifferentialTest;
import dev.once.deploy.harness.Family;
import dev.once.deploy.harness.Project;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PreprocessedKeyIT extends DifferentialTest {
  @BothCompilers
  void survivesChangesToUnusedMacros(Family family) {
    Project p =
        project(family)
            .write("m.c", "#include <stdio.h>\n" + USES_V)
            .write("v.h", "#define V 1\n#define OTHER 1\n");
    p.misses("$CC -O2 -Wall -DBUILD_ID=1 -c m.c -MD");
    p.hits("$CC -O2 -Wall -DBUILD_ID=2 -DMORE -Iunused -c m.c -MD");
    assertThat(p.count("preprocessed_hits")).isOne();
    p.hitsAgain();
    assertThat(p.count("preprocessed_hits")).isZero();
    p.write("v.h", "/* new */\n#define ADDED(x) x\n#define V 1 // a remark\n#define OTHER 2\n")
        .hits("$CC -O2 -Wall -c m.c -MD");
  }

  @BothCompilers
  void isNotFooledByDebugInformation(Family family) {
    Project p =
        project(family).write("m.c", USES_V).write("v.h", "#define V 1\nint w;\n#define OTHER 1\n");
    p.misses("$CC -g3 -fno-common -DBUILD_ID=1 -c m.c");
    p.misses("$CC -g3 -fno-common -DBUILD_ID=2 -c m.c");
    p.misses("$CC -g -c m.c");
    p.write("v.h", "#define V 1\nint w;\n#define OTHER 2\n");
    assertThat(p.compare("$CC -g -c m.c")).isEqualTo(family == Family.GCC ? "hit" : "miss");
    p.write("v.h", "#define V 1\nint      w;\n#define OTHER 2\n").misses("$CC -g -c m.c");
  }

  @Test
  void seesAMacroThatOnlyAPragmaUses() {
    Project p =
        project(Family.CLANG)
            .write(
                "m.c",
                "_Pragma(\"pack(WIDTH)\")\nint size = sizeof(struct { char c; long l; });\n");
    p.misses("$CC -DWIDTH=1 -c m.c");
    p.misses("$CC -DWIDTH=2 -c m.c");
  }

  /** Each pair preprocesses to the same tokens, but only the first compiles without a warning. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | int f(int x) { switch (x) { case 1: x++; /* %s */ case 2: x++; } return x; } | fall through | anything else",
        "GCC | int f(int x) {@  if (x)@    x++;@%sx++;@  return x;@} | '  ' | '    '",
        "CLANG | #define A %s@#define B x == x@int f(int x) { return %1$s; } | B | x == x",
        "GCC | #define T %s@#define U %s@int f(int x) { if (x) T U; return x; } | 'x++;~x++' | 'x++; x++~'",
        "GCC | #define CAT(a, b) a##b@#define TT %s@#define UU %s@int f(int x) { if (x) CAT(T, T) CAT(U, U); return x; } | 'x++;~x++' | 'x++; x++~'",
        "GCC | #define UNUSED 1@#define UNUSED %s@int a; | 1 | 2",
        "CLANG | #define UNUSED 1 /* %s */@int a; | fine | /* nested",
        "CLANG | #pragma GCC diagnostic warning \"-Wunused-macros\"@%s@int a; | '' | #define UNUSED",
      })
  void isNotFooledByWhatPreprocessingForgets(
      Family family, String template, String quiet, String noisy) {
    Project p = project(family);
    p.write("m.c", fill(template, quiet)).misses("$CC -Wall -Wextra -c m.c");
    assertThat(p.lastRun().err()).isEmpty();
    p.write("m.c", fill(template, noisy)).misses("$CC -Wall -Wextra -c m.c");
    assertThat(p.lastRun().err()).contains("warning");
  }

  private static String fill(String template, String values) {
    return String.format(template, (Object[]) values.split("~", -1)).replace('@', '\n') + "\n";
  }
}
