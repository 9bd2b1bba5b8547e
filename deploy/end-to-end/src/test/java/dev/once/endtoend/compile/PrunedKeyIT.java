package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Strings;
import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In optimised C, edits to unused declarations hit, and those that look alike do not. */
class PrunedKeyIT extends DifferentialTest {
  private static final String HEADER =
      """
      struct used { int a; };
      struct spare { int a; };
      enum mode { SLOW, FAST };
      int f(struct used *, enum mode);
      int other(int);
      """;
  private static final String SOURCE =
      "#include \"h.h\"\nint g(struct used *u) { return f(u, FAST) + sizeof *u; }\n";
  private static final String COMMAND = "$CC -O2 -Wall -c m.c -MD";

  @BothCompilers
  void survivesEditsToUnusedDeclarations(Family family) {
    Project p =
        project(family)
            .write("h.h", HEADER)
            .write("m.c", SOURCE)
            .write("more.h", "int more(void);\n");
    p.missesAndFiles(COMMAND);
    for (String edit :
        List.of(
            "s/other(int)/other(int, long)/; 1i long added(void);",
            "s/spare { int a;/spare { long a, b;/; s/FAST }/FAST, SAFE }/",
            "$a static inline int twice(int x) { return 2 * x; }",
            "$a #include \"more.h\"")) {
      p.sh("sed -i '" + edit + "' h.h");
      p.hits(COMMAND);
      assertThat(p.count("preprocessed_hits")).as(edit).isOne();
    }
    p.hitsAgain();
    assertThat(p.count("preprocessed_hits")).isZero();
    p.sh("sed -i 's/used { int a;/used { long a;/' h.h");
    p.missesAndFiles(COMMAND);
    p.sh("echo 'static inline int warns(void) { int idle; return 0; }' >>h.h");
    assertThat(p.compare(COMMAND)).isEqualTo("miss");
    p.write("more.h", "unknown_type broken(void);\n");
    assertThat(p.compare(COMMAND)).isNotEqualTo("hit");
  }

  @BothCompilers
  void needsNoSecondCheckAfterAnEditToAComment(Family family) {
    Project p = project(family).write("h.h", HEADER).write("m.c", SOURCE);
    p.missesAndFiles(COMMAND);
    String watched = "strace -f -s 99 -e trace=execve once " + COMMAND + " 2>&1";
    assertThat(p.sh("echo 'long added(void);' >>h.h && " + watched)).contains("-fsyntax-only");
    assertThat(p.sh("echo '/* Added. */' >>h.h && " + watched))
        .contains("-E")
        .doesNotContain("-fsyntax-only");
    p.hits(COMMAND);
  }

  @BothCompilers
  void replaysWarningsThatTheFrontEndGivesAgain(Family family) {
    Project p =
        project(family)
            .write("h.h", HEADER)
            .write("m.c", SOURCE + "void h(void) { int unused; }\n");
    p.missesAndFiles(COMMAND);
    p.write("h.h", "long added(void);\n" + HEADER).hits(COMMAND);
    assertThat(p.lastRun().err()).contains("unused");
  }

  /** Each pair differs only in something unused, and yet gives another object or warning. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | | static int n; | static int n;@static inline int u(void) { return n; } |",
        "GCC | | int puts(const char *); | int puts(const char *) __attribute__((visibility(\"hidden\"))); | void g(void) { __builtin_printf(\"a\\n\"); }",
        "GCC | -fkeep-inline-functions | int a(void); | static inline int u(void) { return 1; } | int v;",
        "CLANG | -femit-all-decls -fno-inline -Xclang -disable-llvm-passes | int a(void); | static inline int u(void) { return 1; } | int v;",
        "GCC | -Wa,-L | int a(void); | static inline int u(void) { return 1; } | int g(void) { return 1; }",
        "GCC | -Wextra | #define IDLE | #define case case | int g(int n) { switch (n) { case 1: n++; /* fall through */ case 2: n++; } return n; }",
        "GCC | | static const int x = 1;@#define D | #define D static const int x = 1; | D",
        "GCC | -w | int a(int), b(int); | int a(int), b(int);@_Static_assert(!(0 && &b != &a), \"\"); | int a(int x) { return x + 1; } int b(int x) { return x * 7; }",
        "GCC | | int h(int);@__attribute__((optimize(0))) void g(int x) {@for(;;){if(h(x))break;if(h(2))continue;h(3);}@} | int h(int);@#define B for(;;){if(h(x))break;if(h(2))continue;h(3);}@__attribute__((optimize(0))) void g(int x) {@B@} |",
        "CLANG | | struct s;@struct s { char a; int b; }; | struct s;@extern struct __attribute__((packed)) s idle;@struct s { char a; int b; }; | int n = sizeof(struct s);",
        "GCC | -fshort-enums | enum e { A }; | enum e { A, B = 300 }; | enum e v = A;",
        "GCC | -Wextra | #define ON /* fall through */ case | #define ON /* other */ case | int g(int x) { switch (x) { case 1: x++; ON 2: x++; } return x; }",
      })
  void missesWhereSomethingUnusedShows(
      Family family, String options, String before, String after, String code) {
    Project p =
        project(family).write("m.c", "#include \"h.h\"\n" + Strings.nullToEmpty(code) + "\n");
    for (String header : List.of(before, after)) {
      p.write("h.h", header.replace('@', '\n') + "\n")
          .missesAndFiles(COMMAND + " " + Strings.nullToEmpty(options));
    }
  }

  @Test
  void anAuditAgreesWithSuchAHit() {
    Project p = project(Family.GCC).write("h.h", HEADER).write("m.c", SOURCE).write("more.h", "");
    p.missesAndFiles(COMMAND);
    p.write("h.h", HEADER + "#include \"more.h\"\nlong added(void);\n");
    assertThat(p.sh("ONCE_VERIFY=1 once " + COMMAND + " 2>&1")).isEmpty();
    assertThat(p.count("verified")).isOne();
  }

  @BothCompilers
  void scanPrintsWhatIsKept(Family family) {
    Project p = project(family).write("h.h", HEADER).write("m.c", SOURCE);
    assertThat(
            p.sh(
                "once scan --pruned $CC -O2 -c m.c >kept.i && $CC -O2 -c m.c kept.i"
                    + " && cmp m.o kept.o && cat kept.i"))
        .contains("struct used")
        .doesNotContain("spare", "other", "SLOW");
  }
}
