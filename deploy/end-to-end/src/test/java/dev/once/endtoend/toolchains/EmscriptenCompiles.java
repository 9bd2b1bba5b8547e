package dev.once.endtoend.toolchains;

import dev.once.endtoend.harness.CmakeProject;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Emscripten, whose driver is a script. */
class EmscriptenCompiles extends DifferentialTest {
  @Test
  void keysItsSettingsAndItsVariables() {
    Project p =
        project(Family.CLANG)
            .write("m.c", "#include <stdio.h>\n" + USES_V)
            .write("v.h", "#define V (1 + MORE)\n");
    // Its first run checks the installation, and notes that in a file.
    p.sh("emcc -DMORE=0 -c m.c");

    p.caches("$LAUNCHER emcc -DMORE=0 -s STRICT=1 -MD -c m.c");
    p.caches("EMCC_CFLAGS=-DMORE=1 $LAUNCHER em++ -x c++ -c m.c");
    p.misses("EMCC_CFLAGS=-DMORE=2 $LAUNCHER em++ -x c++ -c m.c");
  }

  @Test
  void makesAPchAgainOnceItsHeaderHasAnotherTime() {
    Project p = project(Family.CLANG).write("v.h", "#define V 1\n");
    String command = "$LAUNCHER emcc -Xclang -emit-pch -x c-header -c v.h -o v.pch";
    p.sh("emcc -x c -c v.h");

    p.caches(command);
    p.sh("touch -d 2020-01-01 v.h");
    p.misses(command);
  }

  @Test
  void buildsACmakeProject() throws IOException {
    new CmakeProject(
            Map.of(
                "CMakeLists.txt",
                "cmake_minimum_required(VERSION 3.20)\nproject(app C)\nadd_library(app OBJECT m.c)\n",
                "m.c",
                "#include <stdio.h>\n" + USES_V,
                "v.h",
                "#define V 1\n"),
            "-DCMAKE_TOOLCHAIN_FILE=$(em-config EMSCRIPTEN_ROOT)/cmake/Modules/Platform/Emscripten.cmake",
            "*.o")
        .check("-DCMAKE_C_COMPILER_LAUNCHER=once", 1, 1);
  }
}
