package dev.once.endtoend.toolchains;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only current releases have. {@code make test-toolchains} runs it, with those on PATH. */
class CurrentReleases extends DifferentialTest {
  private static final String PROJECT =
      """
      cmake_minimum_required(VERSION 3.28)
      project(p CXX)
      set(CMAKE_CXX_STANDARD 23)
      add_library(standard)
      file(REAL_PATH ${STD} std)
      cmake_path(GET std PARENT_PATH bits)
      target_sources(standard PUBLIC FILE_SET CXX_MODULES BASE_DIRS ${bits} FILES ${std})
      add_executable(p main.cc plain.cc impl.cc)
      target_sources(p PRIVATE FILE_SET CXX_MODULES FILES m.cppm part.cppm)
      target_link_libraries(p standard)
      """;

  @BothCompilers
  void buildsModulesAndImportsStdUnderCmake(Family family) {
    Project p =
        project(family)
            .write("CMakeLists.txt", PROJECT)
            .write("m.cppm", "export module m;\nexport import :part;\nexport int g();\n")
            .write("impl.cc", "module m;\nint g() { return 10; }\n")
            .write("plain.cc", "int plain;\n")
            .write(
                "main.cc",
                "import m;\nimport std;\nint main() { std::printf(\"%d\", value + g()); }\n");
    String configure =
        "rm -rf b; cmake -B b -GNinja -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_COMPILER="
            + family.cxx
            + " -DCMAKE_CXX_COMPILER_LAUNCHER=once -DSTD=$(echo $(dirname $(g++ -print-libgcc-file-name))/include/c++/bits/std.cc) >/dev/null";
    List<String> outcomes = new ArrayList<>();
    for (int value : List.of(3, 4, 3)) {
      p.write("part.cppm", "export module m:part;\nexport constexpr int value = " + value + ";\n")
          .sh(configure);
      p.outcomeOf("ninja -C b");
      outcomes.add(p.count("hits") + " hits, " + p.count("misses") + " misses");
      assertThat(p.sh("b/p")).isEqualTo("1" + value);
    }
    assertThat(outcomes)
        .as(machine::log)
        .containsExactly("0 hits, 6 misses", "2 hits, 4 misses", "6 hits, 0 misses");
    assertThat(p.sh("ninja -C b")).contains("no work to do");
    p.sh(
        "mv b cached; "
            + configure.replace("LAUNCHER=once", "LAUNCHER=")
            + "; ninja -C b; for object in $(cd b; find . -name '*.o' ); do cmp b/$object cached/$object; done");
  }

  @Test
  void makesAModuleFromASourceOnTheSearchPath() {
    Project p = project(Family.GCC);
    for (String place : List.of("late", "early")) {
      p.write(place + "/bits/m.cc", "export module m;\nexport int " + place + ";\n")
          .caches("$CXX -fmodules -Iearly -Ilate -fsearch-include-path -c bits/m.cc");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "g++ -std=c++26 -fcontracts -c m.c",
        "g++ -fmodules -fdeps-format=p1689r5 -MD -c m.c -o out/m.c.o",
        "g++ -fmodules -fdeps-format=p1689r5 -fdeps-file=m.ddi -fdeps-target=m.o -MD -MF m.d -MT m.ddi -E m.c -o m.i",
        "gcc -Wall -fdiagnostics-add-output=sarif:file=named.sarif -c m.c",
        "gcc -Wall -fdiagnostics-add-output=sarif -c m.c -o out/other.o",
        "gcc -Wall -fdiagnostics-format=sarif-file -c m.c",
        "gcc -fcanon-prefix-map -g -c m.c",
        "clang -Wall --warning-suppression-mappings=mappings -c m.c",
        "clang -O2 -fextend-variable-liveness=this -c m.c"
      })
  void cachesNewOptions(String command) {
    project(Family.GCC)
        .write("m.c", WARNS)
        .write("out/.keep", "")
        .write("mappings", "[unused]\nsrc:m.c\n")
        .caches("$LAUNCHER " + command);
  }
}
