package dev.once.endtoend.pch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Precompiled headers that the build makes itself. */
class BuildsPchIT extends DifferentialTest {
  @RegisterExtension static final Machine second = Machine.warm();

  private static Server server;
  private static int namespaces;

  @BeforeAll
  static void startServer() throws IOException {
    server = new Server(second, "");
  }

  @AfterAll
  static void stopServer() {
    server.close();
  }

  private static Project withHeaders(Family family) {
    return project(family)
        .write("v.h", "#pragma once\n// first\n#define V 1\ninline int f() { return 1; }\n")
        .write("pch.h", "#include <initializer_list>\n#include \"v.h\"\n")
        .write("own.h", "#define OWN 1\n")
        .write("empty.cc", "")
        .write("m.cc", "#include \"v.h\"\n#include \"own.h\"\nint v = V + OWN + f();\n");
  }

  static Stream<Arguments> forms() {
    String cmake = "-Xclang -include -Xclang $TOP/pch.h";
    return Stream.of(
        Arguments.of(
            Family.GCC,
            "-x c++-header -include $TOP/pch.h -MD -MT p -MF p.d -o pch.h.gch -c $TOP/empty.cc",
            "-Winvalid-pch -include $TOP/pch.h -MD"),
        Arguments.of(Family.GCC, "pch.h", "-include pch.h -MMD"),
        Arguments.of(
            Family.GCC,
            "-g -x c++-header -c pch.h -o out/meson.h.gch",
            "-g -Iout -fpch-preprocess -include meson.h -MD"),
        Arguments.of(Family.GCC, "-x c++-header -c pch.h -o out/qt.gch/c++", "-include out/qt"),
        Arguments.of(
            Family.CLANG,
            "-fpch-instantiate-templates -Xclang -emit-pch "
                + cmake
                + " -x c++-header -MD -MT p -MF p.d -o pch.h.pch -c $TOP/empty.cc",
            "-Winvalid-pch -Xclang -include-pch -Xclang $TOP/pch.h.pch " + cmake + " -MD"),
        Arguments.of(
            Family.CLANG,
            "-g -x c++-header -c pch.h -o out/pch.h.pch",
            "-g -include-pch out/pch.h.pch -MMD"),
        Arguments.of(Family.CLANG, "-c -x c++-header pch.h", "-include pch.h"));
  }

  @ParameterizedTest
  @MethodSource("forms")
  void isCachedWithItsUsersAndSurvivesAFreshCheckout(Family family, String make, String use) {
    Project p = withHeaders(family).write("out/qt.gch/c", "not for this language");
    String user = "$CXX " + use + " -c m.cc";
    p.misses("$CXX " + make);
    p.caches(user);

    p.sh(
        "find . -type f \\( -name '*.[gp]ch' -o -name c++ \\) -delete; for f in *.h *.cc; do cp $f new; mv new $f; done; touch -d 2021-01-01 *.h *.cc");
    p.hits("$CXX " + make);
    p.hits(user);
    assertThat(p.count("preprocessed_hits")).isZero();
    p.write("own.h", "#define OWN 2\n").misses(user);
    assertThat(p.lastRun()).isEqualTo(new Machine.Ran(0, "", ""));

    p.sh("sed -i s/first/other/ v.h");
    p.misses("$CXX " + make);
    p.misses(user);
  }

  @Test
  void aForeignPchWithNoHeaderIsKeyedOnItsBytes() {
    Project p = withHeaders(Family.GCC);
    for (int value = 1; value <= 2; value++) {
      p.write("hidden.h", "const int hidden = " + value + ";\n").write("m.cc", "int v = hidden;\n");
      p.sh("$CXX hidden.h -o lone.h.gch; rm hidden.h");
      p.caches("$CXX -include lone.h -c m.cc -MD");
    }
  }

  @Test
  void gccsUsersHitAfterThePchIsMadeAnew() {
    Project p = withHeaders(Family.GCC).write("n.cc", "#include \"pch.h\"\nint v = V;\n");
    p.misses("$CXX -c n.cc -MD");
    p.misses("$CXX pch.h");
    p.misses("$CXX -c n.cc -MD");
    assertThat(p.sh("cat n.d")).doesNotContain("v.h");
    p.misses("ONCE_RECACHE=1 $CXX pch.h");
    p.hits("$CXX -c n.cc -MD");
  }

  /** The edit keeps the size, which is all that Clang could go by if the PCH had no times. */
  @BothCompilers
  void aStaleOrForeignPchGivesWhatTheCompilerGives(Family family) {
    String user = "$CXX -include pch.h -c m.cc -MD";
    for (String launcher : List.of("", "once", "once")) {
      Project p = withHeaders(family);
      p.sh(
          "touch -d 2020-01-01 *.h; %s $CXX -c -x c++-header pch.h; rm pch.h.?ch; %1$s $CXX -c -x c++-header pch.h"
              .formatted(launcher));
      p.caches(user);
      p.sh("sed -i 's/V 1/V 2/' v.h");
      p.compare(user);
      p.compare(user);
      if (family == Family.CLANG) {
        assertThat(p.lastRun().err()).contains("has been modified since");
      }
      p.sh("rm pch.h.?ch");
      p.caches(user);
    }
  }

  @BothCompilers
  void seesHiddenInputsThroughAPch(Family family) {
    Project p =
        project(family)
            .write("pch.h", "#define NOW __TIME__\n")
            .write("m.cc", "int n = sizeof NOW;\n");
    p.misses("$CXX -c -x c++-header pch.h");
    p.bypasses("time", "$CXX -w -include pch.h -c m.cc");
  }

  @Test
  void clangMayReadOtherHeadersThanThePchsTextSuggests() {
    Project p =
        project(Family.CLANG)
            .write("pch.h", "#ifdef FLAG\n#define WANTED\n#endif\n")
            .write("m.cc", "#ifdef WANTED\n#include \"v.h\"\n#endif\n");
    p.misses("$CXX -DFLAG -c -x c++-header pch.h -o p.pch");
    for (String depfile : List.of("", "-MD")) {
      for (int value = 1; value <= 2; value++) {
        p.write("v.h", "int v = " + value + ";\n")
            .misses("$CXX -include-pch p.pch -c m.cc " + depfile);
      }
    }
  }

  @BothCompilers
  void neverPointsIntoAnotherTree(Family family) {
    Project p = project(family);
    for (String tree : List.of("one", "two")) {
      p.write(tree + "/.git/HEAD", "").write(tree + "/pch.h", "inline int f() { return 1; }\n");
      p.misses("cd " + tree + "; $CXX -c -x c++-header $PWD/pch.h -o pch.h.gch");
      assertThat(p.compare("cd " + tree + "; $CXX -c -x c++-header pch.h -o relative.gch"))
          .isEqualTo(tree.equals("two") && family == Family.GCC ? "hit" : "miss");
    }
    assertThat(p.sh("grep -lF \"$TOP/one\" two/*.gch || true")).isEmpty();
  }

  static Stream<Arguments> buildSystems() {
    return Family.BOTH.stream()
        .flatMap(
            family ->
                Stream.of(
                    Arguments.of(
                        family,
                        "CXX=%1$s cmake -B build -G Ninja -DCMAKE_CXX_COMPILER_LAUNCHER=once",
                        "ninja -C build"),
                    Arguments.of(family, "CXX='once %1$s' meson setup build", "ninja -C build"),
                    Arguments.of(
                        family,
                        "mkdir build; (cd build; qmake6 -spec linux-"
                            + (family == Family.GCC ? "g++" : "clang")
                            + " ..)",
                        "make -C build CXX='once %1$s'")));
  }

  @ParameterizedTest
  @MethodSource("buildSystems")
  void aSecondAgentGetsAProjectsPch(Family family, String configure, String make) {
    Project p = withHeaders(family);
    p.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.16)\nproject(p CXX)\nadd_library(p m.cc)\ntarget_precompile_headers(p PRIVATE pch.h)\n");
    p.write("pch/all.h", "#include \"../pch.h\"\n");
    p.write(
        "meson.build", "project('p', 'cpp')\nstatic_library('p', 'm.cc', cpp_pch: 'pch/all.h')\n");
    p.write(
        "p.pro",
        "TEMPLATE = lib\nCONFIG -= qt\nCONFIG += staticlib precompile_header\nPRECOMPILED_HEADER = pch.h\nSOURCES = m.cc\n");
    String build =
        ("rm -rf build; touch *.h; " + configure + "; once stats --zero; " + make + "; once flush")
            .formatted(family.cxx);
    String remote =
        "export ONCE_REMOTE=%s ONCE_NAMESPACE=%d; ".formatted(server.grpc, ++namespaces);
    machine.succeed(p.top, remote + build);
    second.succeed(
        p.top,
        remote
            + "once clear; "
            + build
            + "; echo 'int w = f();' >> m.cc; "
            + make.formatted(family.cxx));
    assertThat(second.count("remote_hits")).isEqualTo(2);
    assertThat(second.count("misses")).isOne();
  }

  @BothCompilers
  void cachesOneForCxx20(Family family) {
    Project p = project(family).write("v.h", "#pragma once\n#define V 1\n").write("m.cc", USES_V);
    p.caches("$CXX -std=c++20 -x c++-header -c v.h -o v.h.gch");
    p.caches("$CXX -std=c++20 -include v.h -c m.cc");
  }

  @Test
  void givesClangsPchItsTimesEvenIfTheAgentDies() {
    try (Machine own = new Machine()) {
      own.write("p.h", "#define N 1\n");
      own.write("m.c", "int n = N;\n");
      // Kills the agent from within the compile that Once has changed.
      own.write(
          "kill.c",
          """
       #include <signal.h>
       #include <string.h>
       __attribute__((constructor)) static void start(int count, char **words) {
         if (!strcmp(words[count - 1], "-fno-pch-timestamp")) kill(AGENT, SIGKILL);
       }
       """);
      own.succeed("touch -d '1 hour ago' p.h; once agent start");
      long agent = own.agentPid();
      own.succeed(
          "gcc -shared -fPIC -DAGENT="
              + agent
              + " kill.c -o kill.so; sleep 0.1; LD_PRELOAD=$PWD/kill.so once clang -x c-header p.h -o p.pch; clang -include-pch p.pch -c m.c");
      assertThat(own.run("once agent status").out()).doesNotContain("pid " + agent);

      assertThat(own.run("sed -i s/1/2/ p.h; clang -include-pch p.pch -c m.c").err())
          .contains("has been modified");
    }
  }
}
