package dev.once.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Precompiled headers that Once makes unasked. */
class AutoPchIT extends DifferentialTest {
  private static final String HEAVY = "#include <string>\n";

  private int edits;

  /** Edits and compiles the unit, and returns whether a PCH was used. */
  private boolean edit(Project p, String preamble, String body, String command) {
    p.write("src/m.cc", preamble + "int edit = " + ++edits + ";\n" + body + "\n").compare(command);
    p.sh("once flush");
    return p.count("auto_pch_uses") == 1;
  }

  private boolean usesPchInTheEnd(Project p, String preamble, String body, String command) {
    for (int i = 0; i < 3; i++) {
      edit(p, preamble, body, command);
    }
    return edit(p, preamble, body, command);
  }

  @ParameterizedTest
  @CsvSource({
    "GCC, $CXX -g -Wall -c src/m.cc -MD",
    "GCC, cd src; $CXX -g -O1 -c m.cc -MMD -MP -MT x",
    "GCC, $CXX -include string -c $TOP/src/m.cc",
    "CLANG, $CXX -O1 -Wall -c src/m.cc -MD",
    "CLANG, $CXX -include string -c $TOP/src/m.cc -MMD"
  })
  void givesTheSameObjectAndDepfile(Family family, String command) {
    Project p =
        project(family)
            .write(
                "src/lib.h",
                "#pragma once\n#include <cstdio>\ninline int id() { return __COUNTER__; }\n");
    String body =
        "int f() { return id() + __COUNTER__ + __LINE__ + std::string(__FILE__).size(); }";
    assertThat(
            usesPchInTheEnd(
                p, "#include \"lib.h\"\n" + HEAVY + "#include <cassert>\n", body, command))
        .as(machine::log)
        .isTrue();
    assertThat(p.count("auto_pch_millis_saved")).isPositive();
    p.hitsAgain();
    p.write("src/lib.h", "#pragma once\ninline int id() { return 7; }\n");
    assertThat(edit(p, "#include \"lib.h\"\n" + HEAVY, body, command)).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | int unguarded(); |",
        "GCC | #pragma once@inline const char *who() { return __BASE_FILE__; } | const char *name = who();",
        "GCC | #pragma once@#pragma pack(1) | struct S { char c; int i; } s;",
        "GCC | #pragma once@#pragma GCC diagnostic warning \"-Wconversion\" |",
        "CLANG | #pragma once@int f();@namespace n { static int first = f(); }@static int second = f(); |",
        "CLANG | #pragma once@class A { int field = 1; public: int get(); }; |",
      })
  void stopsBeforeAHeaderThatAPchWouldChange(Family family, String header, String body) {
    Project p = project(family).write("src/lib.h", header.replace('@', '\n') + "\n");
    String command = "$CXX -Wall -c src/m.cc";
    assertThat(
            usesPchInTheEnd(p, "#include \"lib.h\"\n" + HEAVY, body == null ? "" : body, command))
        .isFalse();
  }

  @Test
  void precompilesWhatComesBeforeSuchAHeader() {
    Project p =
        project(Family.CLANG)
            .write(
                "src/lib.h",
                "#pragma once\n#include <map>\nclass A { int field = 1; public: int get(); };\n");
    String preamble = HEAVY + "#include \"lib.h\"\n";
    assertThat(usesPchInTheEnd(p, preamble, "", "$CXX -Wall -c src/m.cc")).isTrue();
    edit(p, preamble, "int A::get() { return 0; }", "$CXX -Wall -c src/m.cc");
    assertThat(p.lastRun().err()).contains("private field");
  }

  @BothCompilers
  void showsThePlainCompilesDiagnosticsAndPaysTwiceOnlyOnce(Family family) {
    Project p = project(family);
    String command = "$CXX -Wall -c src/m.cc -MD";
    assertThat(usesPchInTheEnd(p, HEAVY, "", command)).isTrue();
    edit(p, HEAVY, WARNS, command);
    assertThat(p.count("auto_pch_retries")).isOne();
    edit(p, HEAVY, "std::string broken = 1.5;", command);
    assertThat(p.count("auto_pch_retries")).isZero();
    assertThat(p.lastRun().status()).isOne();
    assertThat(edit(p, HEAVY, "", command)).isFalse();
    assertThat(edit(p, HEAVY, "", command)).isTrue();
  }

  @Test
  void obeysTheMode() {
    Project p = project(Family.CLANG);
    assertThat(usesPchInTheEnd(p, HEAVY, "", "ONCE_AUTO_PCH=off $CXX -c src/m.cc")).isFalse();
    assertThat(usesPchInTheEnd(p, HEAVY, "", "$CXX -g -c src/m.cc")).isFalse();
    for (int i = 0; i < 4; i++) {
      p.sh(
          "echo 'int more%d;' >> src/m.cc; ONCE_AUTO_PCH=all once $CXX -g -c src/m.cc; once flush"
              .formatted(i));
    }
    assertThat(p.count("auto_pch_uses")).isOne();
    p.misses("$CXX -g -c src/m.cc");
  }

  @BothCompilers
  void aSecondAgentFetchesItRatherThanMakingIt(Family family) throws IOException {
    Project p = project(family).write("m.cc", HEAVY);
    String edit =
        "echo \"int v$RANDOM$RANDOM;\" >> m.cc; once %s -c m.cc; once flush; "
            .formatted(family.cxx);
    try (Machine first = new Machine();
        Machine second = new Machine();
        Server server = new Server(first, "")) {
      first.succeed(p.top, "export ONCE_REMOTE=" + server.grpc + "; " + edit.repeat(3));
      second.succeed(p.top, "export ONCE_REMOTE=" + server.grpc + "; " + edit.repeat(2));
      assertThat(second.count("auto_pch_uses")).isOne();
      assertThat(second.count("auto_pch_builds")).isZero();
    }
    p.sh("$CXX -c m.cc -o bare.o; cmp m.o bare.o");
  }
}
