package dev.once.endtoend.pch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DebianCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Precompiled headers that Once makes unasked. */
class AutoPchIT extends DifferentialTest {
  private static final String LIBRARY = "#include <string>\n";

  /** Large enough to get a PCH, and far quicker to compile than the standard library. */
  private static final String HEAVY = "#include \"" + machine.home.resolve("heavy.h") + "\"\n";

  private static final String CLANG_TOO = "ONCE_AUTO_PCH=all ";

  /** The optimiser gives this warning, where GCC's front end gives the others. */
  private static final String UNREPEATABLE = "int f() { int unset; return unset; }";

  private static final String EAGER = "ONCE_AUTO_PCH_EAGER=1";
  private int edits;

  /** Units that are quick to test are too small for a PCH to pay. */
  private static Project eager(Family family) {
    return project(family).export(EAGER);
  }

  @BeforeAll
  static void writeHeavyHeader() {
    machine.write(
        "heavy.h",
        IntStream.range(0, 200)
            .mapToObj(number -> "int " + "long_name_".repeat(80) + number + "();\n")
            .collect(Collectors.joining("", "#ifndef HEAVY\n#define HEAVY\n", "#endif\n")));
  }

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
    "GCC, cd src; $CXX -O1 -c m.cc -MMD -MP -MT x",
    "GCC, $CXX -include cstddef -c $TOP/src/m.cc",
    "GCC, cd src; $CXX -g -O2 -fno-var-tracking -ffile-prefix-map=$TOP=. -c m.cc",
    "GCC, mkdir -p out/deep; cd out/deep; $CXX -g -I. -I../.. -c ../../src/m.cc",
    "GCC, ln -sfn src linked; $CXX -g -c ./linked//m.cc",
    "GCC, $CXX -g -c $TOP/src/m.cc",
    "CLANG, ONCE_AUTO_PCH=all $CXX -O1 -Wall -c src/m.cc -MD",
    "CLANG, ONCE_AUTO_PCH=all $CXX -O1 -include cstddef -c $TOP/src/m.cc -MMD"
  })
  void givesTheSameObjectAndDepfile(Family family, String command) {
    Project p =
        eager(family)
            .write(
                "src/lib.h",
                "#pragma once\n#include <cstdio>\ninline int id() { return __COUNTER__; }\n");
    String body =
        "int f() { return id() + __COUNTER__ + __LINE__ + std::string(__FILE__).size(); }";
    assertThat(
            usesPchInTheEnd(
                p, "#include \"lib.h\"\n" + LIBRARY + "#include <cassert>\n", body, command))
        .as(machine::log)
        .isTrue();
    assertThat(p.count("auto_pch_millis_saved")).isPositive();
    p.hitsAgain();
    p.write("src/lib.h", "#pragma once\ninline int id() { return 7; }\n");
    assertThat(edit(p, "#include \"lib.h\"\n" + LIBRARY, body, command)).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | int unguarded(); |",
        "GCC | #pragma once@inline const char *who() { return __BASE_FILE__; } | const char *name = who();",
        "GCC | #pragma once@#define N 1@#pragma push_macro(\"N\")@#undef N |",
        "CLANG | #pragma once@#define N 1@#pragma push_macro(\"N\")@#undef N | #pragma pop_macro(\"N\")",
        "GCC | #pragma once@#undef linux | int linux;",
        "GCC | #pragma once@#pragma pack(1) | struct S { char c; int i; } s;",
        "GCC | #pragma once@#pragma GCC diagnostic ignored \"-Wunused-variable\" | void f() { int v; }",
        "GCC | #pragma once@#pragma GCC diagnostic warning \"-Wconversion\" |",
        "CLANG | #pragma once@int f();@namespace n { static int first = f(); }@static int second = f(); |",
        "CLANG | #pragma once@class A { int field = 1; public: int get(); }; |",
      })
  void stopsBeforeAHeaderThatAPchWouldChange(Family family, String header, String body) {
    Project p = eager(family).write("src/lib.h", header.replace('@', '\n') + "\n");
    String command = CLANG_TOO + "$CXX -Wall -c src/m.cc";
    assertThat(
            usesPchInTheEnd(p, "#include \"lib.h\"\n" + HEAVY, body == null ? "" : body, command))
        .isFalse();
  }

  @Test
  void precompilesWhatComesBeforeSuchAHeader() {
    Project p =
        eager(Family.CLANG)
            .write(
                "src/lib.h",
                "#pragma once\n#include <map>\nclass A { int field = 1; public: int get(); };\n");
    String preamble = HEAVY + "#include \"lib.h\"\n";
    assertThat(usesPchInTheEnd(p, preamble, "", CLANG_TOO + "$CXX -Wall -c src/m.cc")).isTrue();
    edit(p, preamble, "int A::get() { return 0; }", CLANG_TOO + "$CXX -Wall -c src/m.cc");
    assertThat(p.lastRun().err()).contains("private field");
  }

  @BothCompilers
  void showsThePlainCompilesDiagnosticsAndPaysTwiceOnlyOnce(Family family) {
    Project p = eager(family);
    String command = CLANG_TOO + "$CXX -O1 -Wall -c src/m.cc -MD";
    assertThat(usesPchInTheEnd(p, HEAVY, "", command)).isTrue();
    edit(p, HEAVY, UNREPEATABLE, command);
    assertThat(p.count("auto_pch_retries")).isOne();
    edit(p, HEAVY, "int *broken = 1.5;", command);
    assertThat(p.count("auto_pch_retries")).isZero();
    assertThat(p.lastRun().status()).isOne();
    assertThat(edit(p, HEAVY, "", command)).isFalse();
    assertThat(edit(p, HEAVY, "", command)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "$CXX -Ilib -c src/m.cc",
        "$CXX -Ilib -c $TOP/src/m.cc",
        "cd src; $CXX -I../lib -c m.cc"
      })
  void letsNoOtherHeaderSeeTheSourcesDirectory(String command) {
    Project p =
        eager(Family.GCC)
            .write("src/config.h", "#pragma once\ninline const char *name() { return __FILE__; }\n")
            .write(
                "lib/lib.h",
                "#pragma once\n"
                    + HEAVY
                    + "#if __has_include(\"config.h\")\n#define TUNED 1\n#else\n#define TUNED 0\n#endif\n");
    String body = "int tuned = TUNED;\nconst char *where = name();";
    assertThat(usesPchInTheEnd(p, "#include \"config.h\"\n#include <lib.h>\n", body, command))
        .as(machine::log)
        .isTrue();
    assertThat(p.sh("find . -name 'once-*'; ls \"$ONCE_DIR/pch-1\" | grep -v gch || true"))
        .isEmpty();
  }

  @Test
  void doesWithoutWhenAnEditAddsAnIdent() {
    Project p =
        eager(Family.GCC).write("src/lib.h", "#pragma once\nint f();\nstatic int early = f();\n");
    String preamble = HEAVY + "#include \"lib.h\"\n";
    assertThat(usesPchInTheEnd(p, preamble, "", "$CXX -c src/m.cc")).isTrue();
    assertThat(edit(p, preamble, "#ident \"version\"", "$CXX -c src/m.cc")).isFalse();
  }

  @Test
  @DebianCompilers
  void retiresOneThatChangesTheUnitItIsTriedOn() {
    Project p =
        eager(Family.CLANG)
            .write(
                "src/lib.h",
                "#pragma once\nint first();\n#include <algorithm>\nconstexpr auto less = [](int a, int b) { return a < b; };\n");
    String body =
        "void f(int *p) { std::sort(p, p + 9, [](int a, int b) { return a > b; }); std::sort(p, p + 4, less); }";
    long retired = 0;
    for (int i = 0; i < 4; i++) {
      assertThat(
              edit(p, "#include \"lib.h\"\n", body, CLANG_TOO + "$CXX -std=c++17 -c $TOP/src/m.cc"))
          .isFalse();
      retired += p.count("auto_pch_retired");
    }
    assertThat(retired).as(machine::log).isOne();
  }

  @Test
  void waitsForAUnitThatCompilesToTryItOn() {
    Project p = eager(Family.GCC);
    for (String body : List.of("", "", "not code")) {
      edit(p, HEAVY, body, "$CXX -c src/m.cc");
    }
    assertThat(p.count("auto_pch_builds") + p.count("auto_pch_retired")).isZero();
    // A unit that has failed is offered nothing until it has compiled once more.
    edit(p, HEAVY, "", "$CXX -c src/m.cc");
    assertThat(edit(p, HEAVY, "", "$CXX -c src/m.cc")).isFalse();
    assertThat(p.count("auto_pch_builds")).as(machine::log).isOne();
    assertThat(edit(p, HEAVY, "", "$CXX -c src/m.cc")).isTrue();
  }

  @Test
  void anAuditRetiresAWrongOneForGood() {
    Project p = eager(Family.GCC).write("src/v.h", "#ifndef V\n" + HEAVY + "#define V 1\n#endif\n");
    assertThat(usesPchInTheEnd(p, USES_V, "", "$CXX -c src/m.cc")).isTrue();
    edit(p, USES_V, "", "ONCE_VERIFY=1 $CXX -c src/m.cc");
    assertThat(p.count("verified")).isOne();
    assertThat(p.count("verify_mismatches")).isZero();

    p.write("wrong.h", "#define V 2\n")
        .sh("$CXX -x c++-header wrong.h -o \"$ONCE_DIR\"/pch-1/*.gch");
    p.sh("echo 'int more;' >> src/m.cc");
    assertThat(p.outcomeOf("ONCE_VERIFY=1 $CXX -c src/m.cc")).isEqualTo("miss");
    assertThat(p.lastRun().err()).contains("src/m.cc", "the PCH is retired");
    assertThat(p.count("verify_mismatches")).isOne();
    assertThat(p.count("auto_pch_retired")).isOne();
    p.sh("$CXX -c src/m.cc -o bare.o; cmp m.o bare.o; once agent stop");
    assertThat(usesPchInTheEnd(p, USES_V, "", "$CXX -c src/m.cc")).isFalse();
  }

  @Test
  void dropsTheResultsOfOneThatAnotherAgentHasRetired() throws IOException {
    Project p =
        eager(Family.GCC)
            .write("v.h", "#ifndef V\n" + HEAVY + "#define V 1\n#endif\n")
            .write("wrong.h", "#define V 2\n")
            .write("m.cc", USES_V)
            .write("audited.cc", USES_V);
    try (Machine first = Machine.warm();
        Machine second = Machine.warm();
        Server server = new Server(first, "")) {
      String remote = "export " + EAGER + " ONCE_REMOTE=" + server.grpc + "; ";
      String edit = "echo \"int v$RANDOM$RANDOM;\" >> m.cc; once g++ -c m.cc; once flush; ";
      first.succeed(
          p.top,
          remote
              + edit.repeat(3)
              + "g++ -x c++-header wrong.h -o \"$ONCE_DIR\"/pch-1/*.gch; "
              + edit
              + "g++ -c m.cc -o bare.o; if cmp m.o bare.o; then false; fi");
      first.succeed(p.top, remote + "ONCE_VERIFY=1 once g++ -c audited.cc; once flush");
      assertThat(first.count("auto_pch_retired")).isOne();

      for (Machine agent : List.of(second, first)) {
        agent.succeed(p.top, remote + "once g++ -c m.cc; cmp m.o bare.o");
      }
    }
  }

  @Test
  void obeysAPragmaOperatorInTheListOfFiles() {
    Project p =
        eager(Family.GCC)
            .write("src/a.h", "_Pragma(\"once\")\n#include \"b.h\"\n#include \"c.h\"\n");
    List.of("src/b.h", "src/c.h")
        .forEach(name -> p.write(name, "_Pragma(\"once\")\n#include \"a.h\"\n// " + name + "\n"));
    assertThat(usesPchInTheEnd(p, HEAVY, "#include \"a.h\"", "timeout 60 $CXX -c src/m.cc -MD"))
        .isTrue();
  }

  @Test
  void keepsApartThoseWhosePathsAMapRewrites() {
    Project p =
        eager(Family.GCC)
            .write("app/.git/HEAD", "")
            .write("other/.git/HEAD", "")
            .write(
                "app-deps/d.h",
                "#pragma once\n" + HEAVY + "inline const char *where() { return __FILE__; }\n");
    String command = "$CXX -ffile-prefix-map=$PWD=. -isystem $TOP/app-deps -c m.cc";
    for (int edit = 0; edit < 4; edit++) {
      p.write("app/m.cc", "#include <d.h>\nint a" + edit + ";\n")
          .missesAndFiles("cd app; " + command);
    }
    assertThat(p.count("auto_pch_uses")).isOne();
    p.write("other/m.cc", "#include <d.h>\nconst char *f() { return where(); }\n")
        .misses("cd other; " + command);
  }

  @Test
  void obeysTheMode() {
    assertThat(usesPchInTheEnd(eager(Family.GCC), HEAVY, "", "ONCE_AUTO_PCH=off $CXX -c src/m.cc"))
        .isFalse();
    Project p = eager(Family.CLANG);
    assertThat(usesPchInTheEnd(p, HEAVY, "", "$CXX -c src/m.cc")).isFalse();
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
    Project p = eager(family).write("m.cc", HEAVY);
    String edit =
        "echo \"int v$RANDOM$RANDOM;\" >> m.cc; ONCE_AUTO_PCH=all once %s -c m.cc; once flush; "
            .formatted(family.cxx);
    try (Machine first = Machine.warm();
        Machine second = Machine.warm();
        Server server = new Server(first, "")) {
      first.succeed(
          p.top, "export " + EAGER + " ONCE_REMOTE=" + server.grpc + "; " + edit.repeat(3));
      second.succeed(
          p.top, "export " + EAGER + " ONCE_REMOTE=" + server.grpc + "; " + edit.repeat(2));
      assertThat(second.count("auto_pch_uses")).isOne();
      assertThat(second.count("auto_pch_builds")).isZero();
    }
    p.sh("$CXX -c m.cc -o bare.o; cmp m.o bare.o");
  }

  @Test
  void triesEachCompilerOnceBeforeItGetsOne() {
    try (Machine own = new Machine()) {
      own.succeed("rm \"$ONCE_DIR/toolchains-1\"");
      Project p = new Project(own, Family.CLANG).export(EAGER);
      assertThat(usesPchInTheEnd(p, HEAVY, "", "$CXX -c src/m.cc")).isFalse();
      p.sh("once agent stop");
      edit(p, HEAVY, "", "$CXX -c src/m.cc");
      assertThat(own.log())
          .containsOnlyOnce("gets none by default, since a PCH changes its object");
    }
  }

  /** The unit that the PCH is tried on would come out the same, and the later one would not. */
  @Test
  void doesWithoutWhereGccTracksVariables() {
    Project p = eager(Family.GCC);
    String preamble = "#include <map>\n" + LIBRARY;
    String command = "$CXX -g -O1 -c src/m.cc";
    assertThat(usesPchInTheEnd(p, preamble, "", command)).isFalse();
    edit(p, preamble, "std::map<std::string, int> m; int f() { return m[\"a\"]; }", command);
  }

  @Test
  void servesACompilerThatHasSpecs() {
    Project p = eager(Family.GCC).write("my.specs", "*cpp:\n+ -isystem /opt/none\n");
    assertThat(usesPchInTheEnd(p, HEAVY, "", "$CXX -specs=$TOP/my.specs -c src/m.cc"))
        .as(machine::log)
        .isTrue();
  }

  private static final String SYSTEM_FIRST =
      "#pragma once\n%s\n#include <heavy.h>\n#include <tuned.h>\nint own(int);\n#include <heavy2.h>\n";

  /** Three units that share nothing but the system headers at the start of their own. */
  private static Project withSystemPrefix(String command) {
    Project p = eager(Family.GCC);
    machine.write("system/heavy.h", machine.succeed("cat heavy.h"));
    machine.write("system/heavy2.h", "");
    machine.write(
        "system/tuned.h",
        "#ifndef TUNED\n#define TUNED\n#ifdef TUNING\nenum { tuned = 1 };\n#else\nenum { tuned };\n#endif\n#endif\n");
    for (int unit = 0; unit < 3; unit++) {
      assertThat(usesPchBehind(p, "own" + unit, "#define UNIT " + unit, command)).isFalse();
    }
    return p;
  }

  private static boolean usesPchBehind(Project p, String name, String directives, String command) {
    p.write("src/" + name + ".h", SYSTEM_FIRST.formatted(directives))
        .write(
            "src/m.cc",
            "#include \"%s.h\"\nint %1$s = tuned + __LINE__;\n#ifdef SAW\nint saw;\n#endif\n"
                .formatted(name))
        .misses(command);
    p.sh("once flush");
    return p.count("auto_pch_uses") == 1;
  }

  @ParameterizedTest
  @ValueSource(strings = {"-O2 -c src/m.cc -MD", "-g -c $TOP/src/m.cc -MMD -MP"})
  void precompilesTheSystemHeadersBehindAUnitsOwn(String options) {
    String command = "$CXX -Wundef -isystem $HOME/system " + options;
    Project p = withSystemPrefix(command);

    assertThat(usesPchBehind(p, "other", "#define OTHER 1", command)).as(machine::log).isTrue();
    int count = 0;
    for (String matters :
        List.of(
            "#define TUNING",
            "#define tuned renamed",
            "#ifdef TUNED\n#define SAW\n#endif",
            "#if TUNED + 0\n#endif",
            "#pragma pack(1)",
            "int early;")) {
      // A shorter PCH may serve it, and the comparison with the bare compiler is what counts.
      usesPchBehind(p, "matters" + count++, matters, command);
    }
  }

  /** Units that share a header of the project's, each behind one of its own. */
  private boolean usesPchBehindOwn(Project p, String directives, String code, String command) {
    String own = "own" + ++edits + ".h";
    p.write(
        "src/" + own,
        "#pragma once\n%s\n#include \"common.h\"\n#include \"late.h\"\n".formatted(directives));
    return edit(p, "#include \"" + own + "\"\n", code, command);
  }

  private Project withCommonHeader(String command) {
    Project p =
        eager(Family.GCC)
            .write(
                "src/common.h",
                """
                #pragma once
                #include "old.h"
                #include <twice.h>
                #pragma GCC diagnostic push
                #pragma GCC diagnostic ignored "-Wunused-variable"
                template <class T> void quiet() { T unused; }
                #pragma GCC diagnostic pop
                inline const char *name() { return __FILE__; }
                """
                    + HEAVY)
            .write("src/old.h", "#pragma once\n[[deprecated]] int old();\n")
            .write("src/twice.h", "#ifndef TWICE\n#define TWICE\n#endif\n")
            .write("src/late.h", "#include \"twice.h\"\nint late;\n");
    for (int unit = 0; unit < 3; unit++) {
      assertThat(usesPchBehindOwn(p, "", "", command)).isFalse();
    }
    return p;
  }

  /** The second search for twice.h lists it again, and the first is in the PCH. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "-g -Isrc -c src/m.cc -MD",
        "-fdiagnostics-color=always -I$TOP/src -c $TOP/src/m.cc -MMD -MP"
      })
  void servesUnitsThatWarnFromAHeaderBehindTheirOwn(String options) {
    String command = "$CXX -Wall " + options;
    Project p = withCommonHeader(command);

    String code = "auto where = name();\nint g() { return old(); }\n" + WARNS;
    assertThat(usesPchBehindOwn(p, "#define OTHER", code, command)).as(machine::log).isTrue();
    assertThat(p.lastRun().err()).contains("common.h:2", "m.cc:1", "declared here");
    assertThat(machine.log()).doesNotContain("does not give the depfile");
    p.hitsAgain();

    // GCC shortens the second chain, since the first has shown where the source includes it.
    p.write("src/late.h", "inline int late() { return old(); }\n");
    assertThat(usesPchBehindOwn(p, "", "", command)).isTrue();
    assertThat(p.lastRun().err()).containsOnlyOnce("m.cc:1");

    assertThat(usesPchBehindOwn(p, "#define name renamed", code, command)).isFalse();
    assertThat(usesPchBehindOwn(p, "", "template void quiet<int>();", command)).isFalse();
    assertThat(p.count("auto_pch_retries")).isOne();
    assertThat(usesPchBehindOwn(p, "", "template void quiet<int>();", command)).isFalse();
    assertThat(p.count("auto_pch_retries")).isZero();
  }

  /** Each condition has the same outcome in the PCH's order, where it would not warn. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "#if defined(LEVEL) && LEVEL > 9 | #define LEVEL defined(OTHER) | -Wexpansion-to-defined",
        "#ifdef NEVER@#elif defined(LEVEL) && UNKNOWN | #define LEVEL | -Wundef",
        "#define ALIAS GIVEN@#if ALIAS > 9 | #undef GIVEN | -Wundef",
        "#define STEP -1@#if 0 | #if (0x7fffffffffffffff + (STEP + 1)) == 0@#endif | overflow",
      })
  void doesWithoutWhereAConditionWarnsInTheUnitsOrder(String shared, String own, String warning) {
    String command =
        "$CXX -Wextra -DGIVEN=1 -c src/m.cc" + (warning.equals("-Wundef") ? " -Wundef" : "");
    Project p =
        eager(Family.GCC)
            .write(
                "src/common.h",
                "#pragma once\nint common;\n" + shared.replace('@', '\n') + "\n#endif\n" + HEAVY)
            .write("src/late.h", "");
    for (int unit = 0; unit < 3; unit++) {
      usesPchBehindOwn(p, "", "", command);
    }
    assertThat(usesPchBehindOwn(p, "#if GIVEN\n#define OTHER\n#endif", "", command))
        .as(machine::log)
        .isTrue();
    usesPchBehindOwn(p, own.replace('@', '\n'), "", command);
    assertThat(p.lastRun().err()).contains(warning);
  }

  @Test
  void makesNoneForAShortJobAndReportsTheCostOfOneThatWasAskedFor() {
    Project p = project(Family.GCC).export("ONCE_BUILD_ID=" + UUID.randomUUID());
    assertThat(usesPchInTheEnd(p, HEAVY, "", "$CXX -c src/m.cc")).isFalse();
    assertThat(p.count("auto_pch_millis_spent")).isZero();

    p.export(EAGER);
    edit(p, HEAVY, "", "$CXX -c src/m.cc");
    assertThat(p.count("auto_pch_builds")).isOne();
    assertThat(p.count("auto_pch_millis_net"))
        .isNegative()
        .isEqualTo(-p.count("auto_pch_millis_spent"));
    assertThat(edit(p, HEAVY, "", "$CXX -c src/m.cc")).isTrue();
    assertThat(p.sh("once report")).contains("1 compile had an automatic PCH, for a net loss");
  }

  @Test
  void leavesOneToTheAgentThatHasBegunIt() throws IOException {
    Project p = project(Family.GCC).write("m.cc", HEAVY).write("broken.cc", HEAVY + "not code\n");
    String edit = "echo \"int v$RANDOM$RANDOM;\" >> m.cc; once g++ -c m.cc; once flush; ";
    String made = "ls \"$ONCE_DIR/pch-1\" | grep -c gch || true";
    try (Machine first = Machine.warm();
        Machine second = Machine.warm();
        Server server = new Server(first, "")) {
      String remote = "export " + EAGER + " ONCE_REMOTE=" + server.grpc + "; ";
      // It waits for a unit that compiles, so the server has no PCH yet.
      String waiting = edit.repeat(2) + "once g++ -c broken.cc || once flush; ";
      assertThat(first.succeed(p.top, remote + waiting + made)).endsWith("1\n");
      assertThat(second.succeed(p.top, remote + edit.repeat(3) + made)).endsWith("0\n");
    }
  }

  @Test
  void sharesOneOfSystemHeadersWithAnotherCheckout() {
    String options = " -O2 -isystem " + machine.home.resolve("system") + " -c src/m.cc";
    Project p = withSystemPrefix("$CXX" + options);
    p.sh(
        "cp -r \"$TOP\" \"$TOP-2\"; cd \"$TOP-2\"; echo 'int more;' >> src/own2.h; once stats --zero; once $CXX"
            + options
            + "; $CXX"
            + options
            + " -o bare.o; cmp m.o bare.o");

    assertThat(p.count("auto_pch_uses")).isOne();
  }

  @Test
  void sharesOneWithDebugInformationAndOwnHeadersUnderPrefixMap() {
    Project p =
        eager(Family.GCC)
            .export("ONCE_PREFIX_MAP=1")
            .write("a/.git/HEAD", "")
            .write("a/build/CMakeCache.txt", "");
    p.write(
        "a/own.h", "#pragma once\n" + HEAVY + "inline const char *name() { return __FILE__; }\n");
    String compile = "once g++ -g -MD -c \"${PWD%/*}/m.cc\"; ";
    for (int i = 0; i < 4; i++) {
      p.write("a/m.cc", "#include \"own.h\"\nauto edit" + i + " = name();\n")
          .sh("cd a/build; " + compile + "once flush");
    }

    p.sh(
        "mv a/build a/other; mv a b; cd b/other; echo 'int more;' >>../m.cc; once stats --zero; "
            + compile);
    assertThat(p.count("auto_pch_uses")).isOne();
    assertThat(p.sh("cat b/other/m.d")).contains(p.top + "/b/own.h");
    p.sh("cd b/other; mv m.o once.o; eval \"$(once explain m.o | tail -1)\"; cmp m.o once.o");
  }
}
