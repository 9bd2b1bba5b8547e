package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckoutsIT extends DifferentialTest {
  private static final String FIRST = "one";
  private static final String SECOND = "some where/two";

  /** Compiles in two checkouts, and returns what became of the second. */
  private static String second(
      Family family, String mark, String build, String source, String command) {
    Project p = project(family);
    String outcome = "";
    for (String name : List.of(FIRST, SECOND)) {
      String directory = build.replace("NAME", name);
      p.write(name + "/" + mark, "")
          .write(name + "/inc/v.h", "#define V 1\n")
          .write(name + "/src/m.cc", USES_V + source + "\n");
      p.write(directory + "/config.h", "");
      outcome =
          p.compare("S=\"$TOP/" + name + "\"; B=\"$TOP/" + directory + "\"; cd \"$B\"; " + command);
      assertThat(p.lastRun().status()).as(p.lastRun().err()).isZero();
    }
    return outcome;
  }

  private static String absolute(String options) {
    return "$CXX -I\"$S/inc\" -include \"$B/config.h\" -c \"$S/src/m.cc\" -o \"$B/m.o\" -MD -MP "
        + options;
  }

  @BothCompilers
  void hitWhereverTheBuildDirectoryIs(Family family) {
    for (String mark : List.of(".git/HEAD", "CMakeLists.txt", "README")) {
      for (String build : List.of("NAME", "NAME/build", "builds/NAME-debug")) {
        String command = absolute("-O2").replace("\"$B/m.o\"", "m.o");
        assertThat(second(family, mark, build, "#include <stdio.h>", command))
            .as("%s, %s", mark, build)
            .isEqualTo("hit");
      }
    }
  }

  @BothCompilers
  void hitWithRelativePathsEvenWithWarnings(Family family) {
    String source = "const char *name = __FILE__;\n" + WARNS;
    assertThat(
            second(
                family,
                ".git/HEAD",
                "NAME/build",
                source,
                "$CXX -Wall -I../inc -c ../src/m.cc -MD"))
        .isEqualTo("hit");
    String outside =
        "R=$(realpath --relative-to . \"$S\"); $CXX -I\"$R/inc\" -c \"$R/src/m.cc\" -MD";
    assertThat(second(family, ".git/HEAD", "builds/x", "", outside)).isEqualTo("hit");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "miss | int n = sizeof __FILE__; | -O2",
        "miss | int n = sizeof __BASE_FILE__; | -O2",
        "miss | int n = __builtin_strlen(__builtin_FILE()); | -O2",
        "miss | int n = sizeof __FILE__; | -ffile-prefix-map=$TOP=.",
        "miss | int n = sizeof __FILE__; | -fdebug-prefix-map=\"$S\"=.",
        "miss | | -g",
        "miss | | -g -gz -ffile-prefix-map=\"$S/src\"=.",
        "miss | | -g -fmacro-prefix-map=\"$S\"=.",
        "miss | | -fsanitize=address",
        "miss | | -flto -frandom-seed=1",
        "miss | | -E",
        "miss | static int unused; | -Wall",
        "hit | const char *a = __FILE__, *b = __builtin_FILE(); | -g -ffile-prefix-map=\"$S\"=.",
        "hit | | -g -g0",
        "hit | | -DWHERE=\"$S\"",
        "hit | | -S",
      })
  void hitExactlyWhenThePathCannotShow(String outcome, String source, String options) {
    for (Family family : Family.BOTH) {
      // Recent versions of Clang warn of -c beside -S.
      String command =
          absolute(options)
              .replace("\"$B/m.o\"", "m.out")
              .replace(" -c ", options.equals("-S") ? " " : " -c ");
      assertThat(second(family, ".git/HEAD", "NAME/build", source == null ? "" : source, command))
          .as(family.cc)
          .isEqualTo(outcome);
    }
  }

  @BothCompilers
  void missWhenAMapRewritesANeighbourOfOneCheckout(Family family) {
    Project p =
        project(family)
            .write("app-deps/d.h", "static inline const char *where(void) { return __FILE__; }\n");
    for (String maps : List.of("-fmacro-prefix-map=$PWD=.", "-g -gz -fdebug-prefix-map=$PWD=.")) {
      for (String checkout : List.of("app", "other")) {
        p.write(checkout + "/.git/HEAD", "")
            .write(checkout + "/m.c", "#include <d.h>\nconst char *f(void) { return where(); }\n");
        p.misses("cd " + checkout + "; $CC -I$TOP/app-deps -c m.c " + maps);
      }
    }
  }

  @BothCompilers
  void hitUnderBazelsWorkingDirectory(Family family) {
    assertThat(
            second(family, ".git/HEAD", "NAME", "", "PWD=/proc/self/cwd $CXX -g -Iinc -c src/m.cc"))
        .isEqualTo("hit");
  }

  @Test
  void missWhenClangPutsThePathInATypesName() {
    String source =
        "template <class T> int size(T) { return sizeof __PRETTY_FUNCTION__; }\nint n = size([] {});";
    assertThat(second(Family.CLANG, ".git/HEAD", "NAME/build", source, absolute("-O2 -MT m.o")))
        .isEqualTo("miss");
  }

  @BothCompilers
  void shareDebugBuildsWhenAskedToMapPaths(Family family) {
    // The bare compiler is given the options that Once is to add.
    String command =
        "export ONCE_PREFIX_MAP=1; [ \"$LAUNCHER\" ] || set -- -ffile-prefix-map=\"$S\"=. -ffile-prefix-map=\"$B\"=./build; "
            + absolute("-MT m.o -g \"$@\"");
    assertThat(second(family, ".git/HEAD", "builds/NAME", "const char *name = __FILE__;", command))
        .isEqualTo("hit");
  }
}
