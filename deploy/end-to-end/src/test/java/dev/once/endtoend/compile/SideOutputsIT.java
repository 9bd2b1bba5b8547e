package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;

class SideOutputsIT extends DifferentialTest {
  @BothCompilers
  void restoresEveryFormOfDepfile(Family family) {
    Project p =
        project(family)
            .write("src/m.c", "#include <stdio.h>\n#include \"a b#$.h\"\n")
            .write("src/a b#$.h", "")
            .write("out/keep", "");
    for (String options :
        List.of(
            "-MD",
            "-MD -o out/a.o",
            "-MMD -MP -MF b.d -MT target -o out/b.o",
            "-MMD -MQ 'a$b' -o out/c.o",
            "-MMD -MT one -MQ two",
            "-MMD -MT 'x y'",
            "-Wp,-MMD,d.d -o out/d.o",
            "-Wp,-MD,e.d",
            "-MMD -o './out/with space.o'",
            "-MMD -S -o out/f.s",
            "-MMD -E -o out/g.i")) {
      p.compare("$CC -c src/m.c -w " + options);
      p.hitsAgain();
    }
    p.hits("$CC -c src/m.c -w -MD -o out/another.o");
    p.hits("$CC -c src/m.c -w -MMD -MP -MF other.d -MT other -o out/b.o");
    p.hits("$CC -c src/m.c -w -Wp,-MMD,other.d -o m.o");
    p.bypasses("unsupported_output", "$CC -c src/m.c -MD -MF -");
  }

  @BothCompilers
  void restoresFilesBesideTheObject(Family family) {
    Project p =
        project(family)
            .write("m.c", "int f(int x) { return x ? 1 : 2; }\n")
            .write("data.c", "int a = 1;\n")
            .write("out/keep", "");
    for (String source : List.of("m.c", "data.c")) {
      p.caches("$CC -g -gsplit-dwarf -c " + source + " -o out/p.o");
      p.caches("$CC -g -gsplit-dwarf -c " + source);
      p.caches("$CC -gsplit-dwarf -c " + source);
      p.caches("$CC --coverage -frandom-seed=1 -c " + source + " -o out/c.x.o");
      p.caches("$CC -fstack-usage -c " + source + " -o out/plain");
    }
  }

  @Test
  void restoresCoverageNotesThatMatchTheirObject() {
    Project p = project(Family.GCC).write("m.c", "int main(void) { return 0; }\n");
    assertThat(p.outcomeOf("$CC --coverage -c m.c; rm m.o m.gcno; $CC --coverage -c m.c"))
        .isEqualTo("hit miss");
    assertThat(p.sh("$CC --coverage m.o -o program; ./program; gcov m.c 2>&1"))
        .contains("100.00%")
        .doesNotContain("mismatch");
    p.bypasses("unsupported_option", "$CC --coverage -frandom-seed=1 -c m.c");
  }

  @Test
  void restoresSerializedDiagnostics() {
    project(Family.CLANG)
        .write("m.c", WARNS)
        .caches("$CC -Wall --serialize-diagnostics m.dia -c m.c");
  }
}
