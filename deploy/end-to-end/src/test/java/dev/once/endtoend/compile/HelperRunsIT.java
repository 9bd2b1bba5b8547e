package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The runs of the compiler that the caller does not see are not trusted, and leave no trace. */
class HelperRunsIT extends DifferentialTest {
  private static final String MAY_USE_V = "#ifndef V\n#define V 0\n#endif\nint v = V;\n";

  /** With a wrapper, bin/cc, that runs {@code preprocess} for -E. $REAL is the compiler. */
  private static Project wrapped(Family family, String preprocess) {
    return project(family)
        .write(
            "bin/cc",
            "#!/bin/bash\nREAL=%s\ncase \" $* \" in *\" -E \"*) %s; exit 0;; esac\nexec $REAL \"$@\"\n"
                .formatted(family.cc, preprocess));
  }

  @BothCompilers
  void refusesTextThatIsCutShort(Family family) {
    wrapped(family, "$REAL \"$@\" | head -c 3000")
        .write("m.c", "#include <stdio.h>\n" + USES_V)
        .write("v.h", "#define V 1\n")
        .bypasses("unknown_compiler", "$LAUNCHER bin/cc -c m.c");
  }

  @BothCompilers
  void keysFilesThatTheTextDoesNotName(Family family) {
    Project p = wrapped(family, "$REAL -P \"$@\"").write("m.c", "#include \"v.h\"\n");
    for (String gap : List.of(" ", "    ")) {
      p.write("v.h", "int f(int x) {" + gap + "return x; }\n").caches("$LAUNCHER bin/cc -g -c m.c");
    }
  }

  @BothCompilers
  void refusesTextThatWasMadeWithOtherOptions(Family family) {
    wrapped(family, "$REAL -Iother \"$@\"")
        .write("m.c", USES_V)
        .write("other/v.h", "#define V 1\n")
        .write("real/v.h", "#define V 2\n")
        .bypasses("unknown_compiler", "$LAUNCHER bin/cc -Ireal -c m.c");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "$LAUNCHER bin/cc -c m.c -include <(echo '#define V 7')",
        "$CC -remap -c m.c -imacros <(echo '#define V 7')",
        "$LAUNCHER bin/cc -c computed.c -DH='\"/dev/fd/7\"' 7< <(echo '#define V 7')",
        "mkfifo pipe.h; echo '#define V 7' > pipe.h & timeout 60 $LAUNCHER bin/cc -c m.c -include pipe.h; rm pipe.h",
        "mkfifo pipe.h; echo '#define V 7' > pipe.h & timeout 60 $LAUNCHER bin/cc -c named.c; rm pipe.h",
        "mkfifo pipe.h; echo '#define V 7' > pipe.h & timeout 60 $CC -remap -c computed.c -DH='\"pipe.h\"'; rm pipe.h",
        "mkfifo pipe.h; echo '#define V 7' > pipe.h & timeout 60 strace -f -o /dev/null $CC -c counted.c -DH='\"pipe.h\"'; rm pipe.h"
      })
  void leavesAPipeForTheRealCompile(String command) {
    Project p =
        wrapped(Family.GCC, "exec $REAL \"$@\"")
            .write("m.c", MAY_USE_V)
            .write("computed.c", "#include H\n" + MAY_USE_V)
            .write("counted.c", "#if __COUNTER__ == 0\n#include H\n#endif\n" + MAY_USE_V)
            .write("named.c", "#include \"pipe.h\"\n" + MAY_USE_V);
    assertThat(p.compare(command)).isIn("unsupported_input", "compile_failed");
    assertThat(p.lastRun()).isEqualTo(new Machine.Ran(0, "", ""));
  }

  @Test
  void probesNoCompilerThatWritesFilesUnasked() {
    Project p = project(Family.CLANG).write("m.c", "int a;\n").write("my.cfg", "-MD\n");
    p.bypasses("unsupported_option", "$CC --config ./my.cfg -c m.c");
  }
}
