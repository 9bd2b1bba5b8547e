package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A variable that no list describes costs a question or a miss, if the toolchain holds its name.
 */
class UnlistedVariablesIT extends DifferentialTest {
  /**
   * The compiler loads this, and so it is a part of the toolchain that reads variables of its own.
   */
  private static Project withLibrary(String atStart) {
    Project p =
        project(Family.GCC)
            .write("m.c", USES_V)
            .write("one/v.h", "#define V 1\n")
            .write("two/v.h", "#define V 2\n");
    p.write(
            "part.c",
            "#include <stdio.h>\n#include <stdlib.h>\n__attribute__((constructor)) static void start(void) { char *value; "
                + atStart
                + " }\n")
        .sh("gcc -shared -fPIC part.c -o part.so; once agent start; sleep 0.1");
    return p.export("LD_PRELOAD=$TOP/part.so");
  }

  @Test
  void seesWhatTheDriverMakesOfOne() {
    Project p = project(Family.RECENT_CLANG).write("m.c", "int a;\n");
    for (int version : List.of(7, 8)) {
      p.caches("WATCHOS_DEPLOYMENT_TARGET=" + version + " $CC -target arm64-apple-darwin -c m.c");
    }
    p.misses("WATCHOS_DEPLOYMENT_TARGET=9 $CC -target arm64-apple-darwin -c m.c");
    assertThat(p.sh("once explain m.c")).contains("WATCHOS_DEPLOYMENT_TARGET");
  }

  @ParameterizedTest
  @ValueSource(strings = {"VENDOR_HEADERS", "VENDORHEADERS"})
  void seesOneThatMovesTheSearchPath(String name) {
    Project p =
        withLibrary(
            "if ((value = getenv(\"" + name + "\"))) setenv(\"C_INCLUDE_PATH\", value, 1);");
    p.caches(name + "=one $CC -c m.c");
    p.caches(name + "=two $CC -c m.c");
    p.hits(name + "=one $CC -c m.c");
  }

  @Test
  void storesNothingIfOneHasAFileWritten() {
    Project p = withLibrary("if ((value = getenv(\"VENDOR_LOG\"))) fclose(fopen(value, \"w\"));");
    p.caches("$CC -Ione -c m.c");
    p.misses("VENDOR_LOG=log $CC -Ione -c m.c");
    p.sh("rm log");
    p.misses("VENDOR_LOG=log $CC -Ione -c m.c");
  }

  @BothCompilers
  void ignoresThoseOfTheJob(Family family) {
    Project p = project(family).write("m.c", "int a;\n");
    String job =
        "BUILD_ID=%1$d CI_JOB_ID=%1$d VERSION=%1$d MY_PIPELINE_RUN=%1$d XDG_CONFIG_HOME=/none/%1$d $CC -c m.c";
    p.misses(job.formatted(1));
    p.hits(job.formatted(2));
    assertThat(p.count("preprocessed_hits")).isZero();
  }
}
