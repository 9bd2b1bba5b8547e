package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The compiler gets huge pages, and nobody else can tell. The kernel must offer them. */
class HugePagesIT extends DifferentialTest {
  /** Stands in for a program, and notes what it finds in the compile of m.c. */
  private static final String SPY =
      """
      #include <stdio.h>
      #include <stdlib.h>
      #include <string.h>
      #include <sys/mman.h>
      #include <unistd.h>
      static int advised(int pid) {
        char line[512];
        int count = 0;
        sprintf(line, "/proc/%d/smaps", pid);
        for (FILE *maps = fopen(line, "r"); fgets(line, sizeof line, maps);)
          count += !strncmp(line, "VmFlags:", 8) && strstr(line, " hg");
        return count;
      }
      int main(int argc, char **argv) {
        int ours = 0;
        for (int i = 0; i < argc; i++) ours += !strcmp(argv[i], "m.c") || !strcmp(argv[i], "m.o");
        for (int i = 0; i < argc; i++) ours *= !!strcmp(argv[i], "-E");
        mmap(NULL, 2 << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (ours) {
          FILE *log = fopen(LOG, "a");
          fprintf(log, "%s: own %d, driver %d, preload %s\\n", strrchr(argv[0], '/') + 1,
                  advised(getpid()), advised(getppid()), getenv("LD_PRELOAD") ?: "unset");
          fclose(log);
        }
        argv[0] = REAL;
        return execvp(REAL, argv);
      }
      """;

  private static final String COMPILE = "$CC -B$TOP/spies/ -O2 -g -Wall -c m.c -o m.o";
  private static final String UNTOUCHED = "as: own 0, driver 0, preload unset\n";

  private static Project withSpy(Project p, String name, String compiler) {
    p.write("m.c", WARNS).write("spy.c", SPY);
    p.sh(
        "mkdir -p spies; %s spy.c -o spies/%s -DLOG=\\\"$TOP.log\\\" -DREAL=\\\"$(gcc -print-prog-name=%2$s)\\\"; sleep 0.1"
            .formatted(compiler, name));
    return p;
  }

  /** What the spies saw of the compile through Once, which follows the bare one. */
  private static String seen(Project p, String command, int spies) {
    p.sh("once clear; rm -f m.o $TOP.log");
    p.misses(command);
    return p.sh("tail -n " + spies + " $TOP.log");
  }

  @Test
  void reachesTheCompilerProperButNotTheAssembler() {
    Project p = withSpy(withSpy(project(Family.GCC), "as", "gcc"), "cc1", "gcc");
    assertThat(seen(p, COMPILE, 2))
        .isEqualTo("cc1: own 2, driver 1, preload unset\nas: own 0, driver 1, preload unset\n");
  }

  @Test
  void reachesClangButNotItsAssembler() {
    Project p = withSpy(project(Family.CLANG), "as", "gcc");
    assertThat(seen(p, COMPILE + " -fno-integrated-as", 1))
        .isEqualTo("as: own 0, driver 1, preload unset\n");
  }

  @Test
  void givesWayToTheSettingAndToTheCallersOwnChoices() {
    Project p = withSpy(project(Family.GCC), "as", "gcc");
    assertThat(seen(p, "ONCE_HUGE_PAGES=false " + COMPILE, 1)).isEqualTo(UNTOUCHED);
    assertThat(seen(p, "GLIBC_TUNABLES=glibc.malloc.hugetlb=0 " + COMPILE, 1)).isEqualTo(UNTOUCHED);
    assertThat(seen(p, "ulimit -v 4000000; " + COMPILE, 1)).isEqualTo(UNTOUCHED);
    assertThat(seen(p, "LD_PRELOAD=libm.so.6 " + COMPILE, 1))
        .isEqualTo("as: own 0, driver 0, preload libm.so.6\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gcc -static", "musl-gcc", "gcc -fsanitize=address"})
  void leavesAloneAToolchainThatCannotLoadTheLibrary(String linker) {
    Project p = withSpy(withSpy(project(Family.GCC), "as", "gcc"), "cc1", linker);
    assertThat(seen(p, COMPILE, 1)).isEqualTo(UNTOUCHED);
  }

  @BothCompilers
  void compilesWithAPchOfTheBuilds(Family family) {
    Project p = project(family).write("p.h", "#include <stdio.h>\n").write("m.c", "FILE *f;\n");
    p.sh("$CC -x c-header p.h -o p.h.gch; sleep 0.1");
    p.caches("$CC -Winvalid-pch -include p.h -c m.c");
  }
}
