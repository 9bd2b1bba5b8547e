package dev.once.endtoend.families;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import org.junit.jupiter.api.Test;

/** GCC and Clang under the names that vendors give them. */
class OtherNamesIT extends DifferentialTest {
  private static final String BY_LANGUAGE =
      "#ifdef __cplusplus\n#include \"v.h\"\n#endif\nint f(void) { return 1; }\n";

  @BothCompilers
  void knowsACompilerByItsAnswer(Family family) {
    Project p = project(family).write("m.c", BY_LANGUAGE).write("v.h", "int v = 1;\n");
    // Clang's language comes from a name or an option, and GCC's from the program.
    p.sh(
        "ln -s $(command -v %s) armx; ln -s $(command -v %s) armpx"
            .formatted(family.cc, family.cxx));
    String cxx =
        family == Family.GCC ? "$LAUNCHER ./armpx -c m.c" : "$LAUNCHER ./armx -x c++ -c m.c";

    p.caches("$LAUNCHER ./armx -c m.c");
    p.caches(cxx);
    p.write("v.h", "int v = 2;\n").misses(cxx);
    p.hits("$LAUNCHER ./armx -c m.c");
    p.bypasses("query", "$LAUNCHER ./armx --version");
  }

  @Test
  void takesTheUsersWordForTheFamily() {
    Project p = project(Family.GCC).write("m.c", "int a;\n").write("options", "-O1\n");
    p.write("local", "#!/bin/sh\noptions=$(cat options) && exec gcc $options \"$@\"\n")
        .sh("ln -s $(command -v gcc) nvcc");

    p.bypasses("unknown_compiler", "$LAUNCHER ./local -c m.c");
    p.caches("ONCE_COMPILER_FAMILY=gcc $LAUNCHER ./local -c m.c");
    p.caches("ONCE_COMPILER_FAMILY=gcc $LAUNCHER ./nvcc -E m.c");
    assertThat(p.outcomeOf("ONCE_COMPILER_FAMILY=tcc once gcc -c m.c")).isEqualTo("bad_setting");
  }

  @Test
  void asksAStrangerOnlyWhenItIsGivenACompileAndOnlyOnce() {
    Project p =
        project(Family.GCC)
            .write("m.c", "")
            .write("stranger", "#!/bin/sh\necho \"$*\" >> $HOME/asked; touch left-behind\n");
    p.sh("rm -f $HOME/asked");

    assertThat(p.outcomeOf("once ./stranger --delete m.c")).isEqualTo("unknown_compiler");
    assertThat(p.sh("cat $HOME/asked")).isEqualTo("--delete m.c\n");
    assertThat(p.outcomeOf("once ./stranger -c m.c; once ./stranger -c m.c"))
        .isEqualTo("unknown_compiler");
    assertThat(p.sh("cat $HOME/asked").lines().filter(line -> line.contains("-###"))).hasSize(1);
  }
}
