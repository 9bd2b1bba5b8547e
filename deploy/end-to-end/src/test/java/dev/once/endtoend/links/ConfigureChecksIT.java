package dev.once.endtoend.links;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The checks of real build systems find the same through Once, and hit in a new directory. */
class ConfigureChecksIT extends DifferentialTest {
  private static final Map<String, String> CONFIGURE =
      Map.of(
          "cmake",
              "CMAKE_C_COMPILER_LAUNCHER=$L CMAKE_C_LINKER_LAUNCHER=$L cmake -GNinja .. | grep -e ' - ' -e ^--.size | grep -v ABI",
          "meson", "CC=\"$L gcc\" meson setup . .. | grep -E '^(Check|Has|Library|Message)'",
          "autoconf",
              "CC=\"$L gcc\" ../configure | grep -E 'optional|fork|size of' | sed 's/ once//'");

  private static Project withChecks() {
    Project p =
        project(Family.GCC)
            .write("p/.git/HEAD", "")
            .write(
                "p/CMakeLists.txt",
                """
                cmake_minimum_required(VERSION 3.21)
                project(p C)
                include(CheckIncludeFile)
                include(CheckFunctionExists)
                include(CheckLibraryExists)
                check_include_file(optional.h HAVE_HEADER)
                check_function_exists(fork HAVE_FORK)
                check_library_exists(optional optional "" HAVE_LIBRARY)
                """)
            .write(
                "p/meson.build",
                """
                project('p', 'c')
                cc = meson.get_compiler('c')
                cc.check_header('optional.h')
                cc.has_function('fork')
                cc.has_function('optional', args: '-loptional')
                cc.sizeof('long')
                """)
            .write(
                "p/configure.ac",
                "AC_INIT([p], [1])\nAC_PROG_CC\nAC_CHECK_HEADER([optional.h], [], [], [ ])\nAC_CHECK_FUNC([fork])\nAC_CHECK_LIB([optional], [optional])\nAC_OUTPUT\n")
            .write("optional.c", "int optional(void) { return 0; }\n")
            .export("CPATH=$TOP/extra LIBRARY_PATH=$TOP/extra");
    p.sh("mkdir extra; cd p; autoconf");
    return p;
  }

  private static String configure(Project p, String system, String launcher) {
    return p.sh(
        "once stats --zero > /dev/null; rm -rf p/b; mkdir p/b; cd p/b; L="
            + launcher
            + "; "
            + CONFIGURE.get(system));
  }

  @ParameterizedTest
  @ValueSource(strings = {"cmake", "meson", "autoconf"})
  void theyHitUntilAnAnswerFlips(String system) {
    Project p = withChecks();
    String without = configure(p, system, "");
    assertThat(configure(p, system, "once")).isEqualTo(without);
    assertThat(configure(p, system, "once")).isEqualTo(without);
    assertThat(p.count("link_hits")).as(machine::log).isPositive();
    assertThat(p.count("misses") + p.count("link_misses")).as(machine::log).isZero();

    p.sh("touch extra/optional.h; gcc -c optional.c; ar rcs extra/liboptional.a optional.o");
    String with = configure(p, system, "once");
    assertThat(with).isEqualTo(configure(p, system, "")).isNotEqualTo(without);
    p.sh("rm extra/*");
    assertThat(configure(p, system, "once")).isEqualTo(without);
  }

  /** Before 3.25, CMake had one directory for all checks. */
  @Test
  void aResultWithTheTargetsNameIsThatCallsOwn() {
    Project p =
        project(Family.GCC).write("CMakeFiles/CMakeTmp/a.c", "int main(void) { return 0; }\n");
    p.sh("cd CMakeFiles/CMakeTmp; gcc -c a.c");
    for (String name : List.of("aaaaa", "bbbbb")) {
      String link = "cd CMakeFiles/CMakeTmp; $CC a.o -o cmTC_" + name;
      p.bypasses("configure_check", link + " -Wl,-Map=a.map");
      assertThat(p.compare(link)).isEqualTo(name.startsWith("a") ? "link miss" : "link hit");
    }
  }

  @Test
  void aResultWithTheRandomNameIsThatCallsOwn() {
    Project p = project(Family.GCC);
    for (String name : List.of("aaaaa", "bbbbb")) {
      String enter =
          "D=$TOP/CMakeScratch/TryCompile-%1$s0 N=cmTC_%1$s; mkdir -p $D; cd $D; ".formatted(name);
      p.sh(
          enter
              + "echo 'char *at = __FILE__; int main(void) { return 0; }' > a.c; echo 'int main(void) { return 0; }' > b.c; gcc -fPIC -c b.c; echo 'V { *; };' > v.map");
      p.bypasses("configure_check", enter + "$CC -c $D/a.c");
      p.bypasses("configure_check", enter + "$CC -g -c b.c -o g.o");
      p.bypasses("configure_check", enter + "$CC $D/a.c -o $N");
      p.bypasses("configure_check", enter + "$CC -shared b.o -Wl,--version-script=v.map -o $N");
      assertThat(p.compare(enter + "$CC b.o -o $N"))
          .isEqualTo(name.startsWith("a") ? "link miss" : "link hit");
    }
  }
}
