package dev.once.endtoend.toolchains;

import dev.once.endtoend.harness.CmakeProject;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** AMD's hipcc, which is a script around Clang. */
class HipCompiles extends DifferentialTest {
  private static final String KERNEL =
      """
      #include <hip/hip_runtime.h>
      #ifdef __HIP_DEVICE_COMPILE__
      #include "v.h"
      __global__ void kernel(int *p) { p[threadIdx.x] = V; }
      #else
      __global__ void kernel(int *) {}
      #endif
      """;

  @Test
  void keysTheDevicesPassesAndItsVariables() {
    Project p = project(Family.CLANG).write("k.hip", KERNEL).write("v.h", "#define V 1\n");
    String command = "$LAUNCHER hipcc --offload-arch=gfx906 --offload-arch=gfx908 -MD -c k.hip";

    p.caches(command);
    p.write("v.h", "#define V 2\n").misses(command);
    p.misses("HIPCC_COMPILE_FLAGS_APPEND=-O1 " + command);
  }

  @Test
  void buildsACmakeProject() throws IOException {
    new CmakeProject(
            Map.of(
                "CMakeLists.txt",
                "cmake_minimum_required(VERSION 3.20)\nproject(app CXX)\nadd_library(app OBJECT k.cpp)\n",
                "k.cpp",
                KERNEL,
                "v.h",
                "#define V 1\n"),
            "-DCMAKE_CXX_COMPILER=hipcc -DCMAKE_CXX_FLAGS=--offload-arch=gfx906",
            "*.o")
        .check("-DCMAKE_CXX_COMPILER_LAUNCHER=once", 1, 0);
  }
}
