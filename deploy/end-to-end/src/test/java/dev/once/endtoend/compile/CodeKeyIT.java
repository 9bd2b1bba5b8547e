package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Edits that leave the result as it was hit, and those that look alike do not. */
class CodeKeyIT extends DifferentialTest {
  @BothCompilers
  void survivesChangesToUnusedMacros(Family family) {
    Project p =
        project(family)
            .write("m.c", "#include <stdio.h>\n" + USES_V)
            .write("v.h", "#define V 1\n#define OTHER 1\n");
    p.missesAndFiles("$CC -O2 -Wall -DBUILD_ID=1 -c m.c -MD");
    p.hits("$CC -O2 -Wall -DBUILD_ID=2 -DMORE -Iunused -c m.c -MD");
    assertThat(p.count("preprocessed_hits")).isOne();
    p.hitsAgain();
    assertThat(p.count("preprocessed_hits")).isZero();
    p.write("v.h", "/* new */\n#define ADDED(x) x\n#define V 1 // a remark\n#define OTHER 2\n")
        .hits("$CC -O2 -Wall -c m.c -MD");
  }

  @BothCompilers
  void survivesEditsThatTheCompilerCannotSee(Family family) {
    Project p =
        project(family)
            .write("h.h", "// one\n#ifdef NEVER\nint a;\n#endif\nint f(int);\nint  h(void);\n")
            .write(
                "m.c",
                "#include <assert.h>\n#include \"h.h\"\nint g(int n) {\n  assert(n);\n  return f(n);\n}\n");
    String command = "$CC -O2 -Wall -Wextra -c m.c -MD";
    p.missesAndFiles(command);

    for (String edit :
        List.of(
            "s/one/two words/",
            "s/int a;/long b;/",
            "1i // a new line",
            "$a /* at the end */",
            "s/int  h/int h/",
            "s/int f(int);/& \\/\\/ why/",
            "/int h/i #define NEW_LIMIT 3",
            "/int h/i #if NEW_LIMIT > 9\\nint c;\\n#endif",
            "s/LIMIT 3/LIMIT 4/")) {
      p.sh("sed -i '" + edit + "' h.h");
      p.hits(command);
      assertThat(p.count("preprocessed_hits")).as(edit).isOne();
    }

    p.sh("echo '// the end' >> m.c");
    p.hits(command);
    p.sh("sed -i '1i // the start' m.c");
    p.missesAndFiles(command);
    p.sh("sed -i 's/LIMIT 4/LIMIT 10/' h.h");
    p.missesAndFiles(command);
  }

  @Test
  void keepsLinesWhereDebugInformationHasThem() {
    Project p = project(Family.GCC).write("m.c", "// one\nint f(void) { return 1; }\n");
    p.missesAndFiles("$CC -g -O2 -c m.c");

    p.write("m.c", "// reworded\nint f(void) { return 1; } // and more\n\n")
        .hits("$CC -g -O2 -c m.c");
    p.write("m.c", "// two\n// lines\nint f(void) { return 1; }\n")
        .missesAndFiles("$CC -g -O2 -c m.c");
  }

  /** Each shows where it stands, so a line above it changes the result. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | -c | #define CAT(a, b) a##b@int v = CAT(__LI, NE__);",
        "GCC | -c | #define CAT(a, b) a##b@#define AT_1 __LINE__@#define ALL(x) x@int v = ALL(CAT)(AT_, 1);",
        "GCC | -c | #define CAT(a, b) a##b@#define OPEN CAT(@int v = OPEN __LI, NE__);",
        "GCC | -c | int f(void) { return __builtin_LINE(); }",
        "GCC | -S | void f(void) { __asm__(\"nop\"); }",
        "GCC | -c -fstack-usage | void f(void) {}",
        "GCC | -c -fsanitize=undefined | int f(int n) { return n + 1; }",
        "CLANG | -c -xc++ | template <class F> const char *n(F) { return __PRETTY_FUNCTION__; }@const char *v = n([] {});",
        "CLANG | -c | void t(const char *);@enum { A } f(void) { t(__PRETTY_FUNCTION__); return A; }",
        "CLANG | -c | typedef struct { int a; } One[1];@int f(One o) { return sizeof __PRETTY_FUNCTION__ + __PRETTY_FUNCTION__[o->a]; }",
        "CLANG | -c -xc++ | struct S { const char *n; template <class T> operator T() { n = __func__; return T(); } } s;@enum { A } e = s;",
        "CLANG | -c | int f(void) { return __builtin_COLUMN() + __builtin_LINE(); }",
        "CLANG | --driver-mode=cl /c /Brepro /TP | template <class F> const char *n(F) { return __FUNCSIG__; }@const char *v = n([] {});",
        "CLANG | -c -emit-llvm | void f(void) { __asm__(\"nop\"); }",
      })
  void missesWhereAMovedLineShows(Family family, String options, String code) {
    Project p = project(family);
    for (String above : List.of("", "// moved\n")) {
      p.write("m.c", above + code.replace('@', '\n') + "\n")
          .missesAndFiles("$CC " + options + " m.c");
    }
  }

  @BothCompilers
  void replaysWarningsThatRestOnTheSourceAlone(Family family) {
    Project p = project(family).write("m.c", USES_V + WARNS).write("v.h", "#define V 1\n");
    p.missesAndFiles("$CC -Wall -Wundef -c m.c");

    p.write("v.h", "// new\n#define V 1\n").hits("$CC -Wall -Wundef -c m.c");
    assertThat(p.lastRun().err()).contains("unused");

    for (String remark : List.of("one", "two")) {
      p.write("v.h", "#define V 1\nint g(void) { int idle; return 1; } // " + remark + "\n")
          .missesAndFiles("$CC -Wall -Wundef -c m.c");
    }
    p.write("m.c", USES_V + "#if LATER\n#endif\n" + WARNS);
    for (String later :
        List.of("#if 0\n#define LATER 0\n#endif\n", "#if 1\n#define LATER 0\n#endif\n")) {
      p.write("v.h", "#define V 1\n" + later).missesAndFiles("$CC -Wall -Wundef -c m.c");
    }
  }

  @Test
  void hitsThroughAServerAfterSuchAnEdit() throws IOException {
    Project p = project(Family.GCC).write("m.c", "int a; // one\n");
    try (Machine first = Machine.warm();
        Machine second = Machine.warm();
        Server server = new Server(first, "")) {
      String compile = "export ONCE_REMOTE=" + server.grpc + "; once gcc -c m.c; once flush";
      first.succeed(p.top, compile);
      p.write("m.c", "// two\nint a;\n");
      second.succeed(p.top, compile);

      assertThat(second.count("remote_hits")).isOne();
      assertThat(second.count("preprocessed_hits")).isOne();
    }
  }

  @BothCompilers
  void isNotFooledByDebugInformation(Family family) {
    Project p =
        project(family).write("m.c", USES_V).write("v.h", "#define V 1\nint w;\n#define OTHER 1\n");
    p.missesAndFiles("$CC -g3 -fno-common -DBUILD_ID=1 -c m.c");
    p.missesAndFiles("$CC -g3 -fno-common -DBUILD_ID=2 -c m.c");
    p.missesAndFiles("$CC -g -c m.c");
    p.write("v.h", "#define V 1\nint w;\n#define OTHER 2\n");
    assertThat(p.compare("$CC -g -c m.c")).isEqualTo(family == Family.GCC ? "hit" : "miss");
    p.write("v.h", "#define V 1\nint      w;\n#define OTHER 2\n").missesAndFiles("$CC -g -c m.c");
  }

  @Test
  void seesAMacroThatOnlyAPragmaUses() {
    Project p =
        project(Family.CLANG)
            .write(
                "m.c",
                "_Pragma(\"pack(WIDTH)\")\nint size = sizeof(struct { char c; long l; });\n");
    p.missesAndFiles("$CC -DWIDTH=1 -c m.c");
    p.missesAndFiles("$CC -DWIDTH=2 -c m.c");
  }

  /** Each pair preprocesses to the same tokens, but only the first compiles without a warning. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | int f(int x) { switch (x) { case 1: x++; /* %s */ case 2: x++; } return x; } | fall through | anything else",
        "GCC | int f(int x) {@  if (x)@    x++;@%sx++;@  return x;@} | '  ' | '    '",
        "CLANG | #define A %s@#define B x == x@int f(int x) { return %1$s; } | B | x == x",
        "GCC | #define T %s@#define U %s@int f(int x) { if (x) T U; return x; } | 'x++;~x++' | 'x++; x++~'",
        "GCC | #define CAT(a, b) a##b@#define TT %s@#define UU %s@int f(int x) { if (x) CAT(T, T) CAT(U, U); return x; } | 'x++;~x++' | 'x++; x++~'",
        "GCC | int f(int x) {@  if (x)@    x++;@%s    x++;@  return x;@} | '// flush left@' | '    // in line@'",
        "GCC | int f(int x) {@  if (x)@    x++;@%s    x++;@  return x;@} | '#if 0@#endif@' | ''",
        "CLANG | int f(int x) {@  if (x)@    x++;@%s    x++;@  return x;@} | '#define UNUSED@' | ''",
        "GCC | int f(int x) {@  if (x)%sx++;@         x++;@  return x;@} | '  ' | ' '",
        "GCC | #define WHEN if (x)@int f(int x) {@  WHEN%sx++;@       x++;@  return x;@} | '  ' | ' '",
        "GCC | int f(int x) { switch (x) {@case 1: x++;@// falls through@%scase 2: x++; } return x; } | '' | '#define UNUSED@'",
        "GCC | #define STEP(n) %s case n: x++;@int f(int x) { switch (x) { STEP(1) STEP(2) } return x; } | /* fall through */ | /* next */",
        "GCC | %s@int a; | '' | #define __TIME__",
        "GCC | %s@int a; | '' | #undef __DATE__",
        "CLANG | #define UNUSED 1 +%s2@int a; | ' ' | \302\240",
        "GCC | #define WHEN(c) if (c)@#define OFTEN WHEN(x)@int f(int x) {@  OFTEN%sx++;@        x++;@  return x;@} | '  ' | ' '",
        "GCC | #if 0@%s@#endif@int a; | fine | it's",
        "GCC | #define UNUSED 1@#define UNUSED %s@int a; | 1 | 2",
        "CLANG | #define UNUSED 1 /* %s */@int a; | fine | /* nested",
        "CLANG | #pragma GCC diagnostic warning \"-Wunused-macros\"@%s@int a; | '' | #define UNUSED",
      })
  void isNotFooledByWhatPreprocessingForgets(
      Family family, String template, String quiet, String noisy) {
    Project p = project(family);
    p.write("m.c", fill(template, quiet)).missesAndFiles("$CC -Wall -Wextra -c m.c");
    assertThat(p.lastRun().err()).isEmpty();
    p.write("m.c", fill(template, noisy)).missesAndFiles("$CC -Wall -Wextra -c m.c");
    assertThat(p.lastRun().err()).contains("warning");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | -Wimplicit-fallthrough=1 | int f(int x) { switch (x) { case 1: x++;@%s@case 2: x++; } return x; } | // anything | ''",
        "CLANG | -Wdocumentation | /** \\param %s A number. */@int f(int x); | x | y",
      })
  void seesCommentsThatAnOptionGivesMeaning(
      Family family, String option, String template, String quiet, String noisy) {
    Project p = project(family);
    p.write("m.c", fill(template, quiet)).missesAndFiles("$CC " + option + " -c m.c");

    p.write("m.c", fill(template, noisy)).missesAndFiles("$CC " + option + " -c m.c");

    assertThat(p.lastRun().err()).contains("warning");
  }

  private static String fill(String template, String values) {
    return String.format(template, (Object[]) values.split("~", -1)).replace('@', '\n') + "\n";
  }

  /** The edit changes the object, in a way that a scan alone would not see. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-fexec-charset=IBM1047 | #if 'A' == 65@#define V 0@#else@#define V %d@#endif@int v = V;",
        "-O2 | #define T1_AT 4@#define SP_AT %d@#define AT(r) r##_AT@int at[] = {AT(T1), AT(SP)};",
        "-O2 | __attribute__((target(\"sse4.2\"))) void f(void) {}@#if __has_builtin(__builtin_ia32_crc32si)@int v = %d;@#endif",
        "-w | static int abs;@#if !__has_builtin(abs)@int v = %d;@#endif",
      })
  void seesAnEditInWhatTheCompilerReallyReads(String options, String code) {
    Project p = project(Family.GCC);
    for (int value = 1; value <= 2; value++) {
      p.write("m.c", code.formatted(value).replace('@', '\n') + "\n")
          .missesAndFiles("$CC " + options + " -c m.c");
    }
  }

  @Test
  void warnsOfABuiltinMacroThatAnOptionRedefines() {
    Project p = project(Family.GCC).write("m.c", "int a;\n");
    p.missesAndFiles("$CC -c m.c");
    p.misses("$CC -D__TIME__= -c m.c");
    assertThat(p.lastRun().err()).contains("redefined");
  }

  @Test
  void keepsTheDepfileThatAnIncludesSpellingGives() {
    Project p =
        project(Family.GCC)
            .write("inc/a.h", "#ifndef A\n#define A\nint a;\n#endif\n")
            .write("m.c", "#include <a.h>\n#include <b.h>\n");
    p.write("inc/b.h", "#include <a.h>\n").missesAndFiles("$CC -MMD -Iinc -c m.c");
    p.write("inc/b.h", "#include \"a.h\"\n").misses("$CC -MMD -Iinc -c m.c");
  }

  @Test
  void keepsTheLinesOfAUnitThatImportsAModule() {
    Project p =
        project(Family.RECENT_CLANG)
            .write("log.cppm", "export module log;\nexport void note(int = __builtin_LINE());\n");
    p.sh("$CXX -std=c++20 --precompile log.cppm -o log.pcm");
    String command = "$CXX -std=c++20 -fmodule-file=log=log.pcm -c m.cc";
    p.write("m.cc", "import log; // one\nvoid f() { note(); }\n").missesAndFiles(command);
    p.write("m.cc", "import log; // two\nvoid f() { note(); }\n").hits(command);
    p.write("m.cc", "import log;\n// two\nvoid f() { note(); }\n").misses(command);
  }

  @Test
  void filesTheResultsOfABuildThatLeftNoCoreIdle() {
    try (Machine busy = new Machine()) {
      busy.write("m.c", "int a = N; // one\n");
      String build = "seq 12 | xargs -P 12 -I @ once gcc -DN=@ -c m.c -o @.o; ";
      // With one core, no preview runs beside a compile.
      busy.succeed(
          "taskset -c \"$(taskset -pc $$ | grep -o '[0-9]*$')\" once agent start; "
              + build
              + "for _ in 1 2 3 4 5 6; do once flush; done");
      busy.succeed("sed -i 's/one/two/' m.c; " + build + "gcc -DN=7 -c m.c; cmp m.o 7.o");
      assertThat(busy.count("preprocessed_hits")).isEqualTo(12);
    }
  }

  /** The two of each pair draw different warnings, and -E has none for either. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-std=c89 -pedantic | #define UNUSED 1 %s@int a; | /* why */ | // why",
        "-Wall | #include \"spin.h\"@%sint g(void);@void f(void) { WHEN(g()) } | '@' | ''",
        "-Wall | #define SPIN(c) while (c)@int g(void); void f(void) {@g();%sSPIN(g());@       g();@} | '      ' | ' '"
      })
  void hearsWhatClangSaysOnlyWhenItCompiles(
      String options, String template, String quiet, String noisy) {
    Project p = project(Family.CLANG).write("spin.h", "\n\n#define WHEN(c) if (c);\n");
    p.write("m.c", fill(template, quiet)).missesAndFiles("$CC " + options + " -c m.c");
    String before = p.lastRun().err();
    p.write("m.c", fill(template, noisy)).misses("$CC " + options + " -c m.c");
    assertThat(p.lastRun().err()).isNotEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-fopenmp | //%s@void f(int *p, int n) {@#pragma omp taskloop reduction(+: p[0:n])@for (int i = 0; i < n; i++) p[i]++;@}",
        "-O2 -xc++ | %s@#define N __builtin_LINE()@void g(); void f() {@#pragma unroll N@for (int i = 0; i < 99; i++) g();@}",
        "-xc++ | #include <algorithm>@#if __is_identifier(__is_pointer)@int v = 1%s;@#endif"
      })
  void seesWhatClangTakesFromBesideTheTokens(String options, String template) {
    Project p = project(Family.CLANG);
    for (String edit : List.of("", template.startsWith("%s") ? "@" : " + 1")) {
      p.write("m.c", fill(template, edit)).missesAndFiles("$CC " + options + " -c m.c");
    }
  }

  @Test
  void keepsCommentsThatAPragmaMakesFatal() {
    Project p = project(Family.CLANG);
    String code =
        "#pragma clang diagnostic fatal \"-Wdocumentation\"\n/** \\param %s A number. */\nint f(int x);\n";
    p.write("m.c", code.formatted("x")).missesAndFiles("$CC -c m.c");
    p.write("m.c", code.formatted("y")).bypasses("compile_failed", "$CC -c m.c");
  }
}
