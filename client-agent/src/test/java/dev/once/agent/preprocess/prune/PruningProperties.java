package dev.once.agent.preprocess.prune;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Sets;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class PruningProperties {
  private static final String SYSTEM = "# 1 \"/usr/s.h\" 3\ntypedef unsigned long size_t;\n";
  private static final String USED =
      "struct used { int a; };\nint f(struct used *);\nenum colour { RED, GREEN };\nextern int e;\n";
  private static final String CODE =
      "static int own;\nint g(struct used *u) { return f(u) + RED + e + own; }\n";

  private static Optional<String> prune(String code) {
    return Pruning.of(
            new PreprocessedText(RawText.bytes(SYSTEM + "# 1 \"m.c\"\n" + code), false),
            Dialect.of(Set.of("lineComments", "digraphs", "rawStrings")),
            "m.c"::equals,
            names -> Sets.intersection(names, Set.of("stpcpy")))
        .map(Pruning.Kept::text);
  }

  private static String kept(String code) {
    return prune(code).orElseThrow();
  }

  @Provide
  Arbitrary<List<String>> inert() {
    return Arbitraries.of(
            "\n",
            "#define IDLE 1\n",
            "long added(void);\n",
            "char *named(const char *, void **);\n",
            "extern int (parenthesised) (int e), (*pointer)(void), table[3];\n",
            "int checked(int, ...) __attribute__((__nothrow__, format(printf, 1, 2)));\n",
            "struct spare { struct used inner; size_t n : 3; };\n",
            "typedef struct __attribute__((packed)) node { struct node *next; } node_t;\n",
            "typedef int (*callback)(struct used *);\n",
            "enum { ONE = 1 + sizeof(int), TWO };\n",
            "_Static_assert(sizeof(struct used) > 1, \"size\");\n",
            "static inline int twice(struct used *u) { if (u->a) { return f(u); } return e; }\n",
            "static inline void fence(void) { __asm__ volatile(\"\" ::: \"memory\"); }\n")
        .list()
        .uniqueElements()
        .ofMaxSize(5);
  }

  @Property(tries = 100, seed = "1")
  void leavesOutWhatIsInertAndUnused(@ForAll("inert") List<String> added) {
    assertThat(kept(USED + String.join("", added) + CODE)).isEqualTo(kept(USED + CODE));
  }

  @Provide
  Arbitrary<String> telling() {
    return Arbitraries.of(
        "int tentative;",
        "extern int defined = 1;",
        "static const int constant = 1;",
        "static int never(void);",
        "static int plain(void) { return 1; }",
        "inline int shared(void) { return 1; }",
        "int f(struct used *) __attribute__((noreturn));",
        "char *stpcpy(char *, char *);",
        "void __stack_chk_fail(void);",
        "int other(void) __asm__(\"f\");",
        "int other(void) __attribute__((weak));",
        "int other(void) __attribute__((some_new_attribute));",
        "[[gnu::used]] static inline int u(void) { return 1; }",
        "static inline __attribute__((used)) int u(void) { return 1; }",
        "static inline int u(void) { static int n; return n++; }",
        "static inline const char *u(void) { return __func__; }",
        "static inline void u(void) { extern int e __attribute__((unused)); }",
        "static inline void u(void) { _Noreturn int f(struct used *); }",
        "static inline void u(void) { int f(struct used *) __attribute__((const)); }",
        "static inline int u(void) { int nested(void) { return 1; } return 2; }",
        "static inline int u(void) { return undeclared(); }",
        "static inline int u(void) { return !g; }",
        "static inline int u(const struct used *p) { return p->a; }",
        "typedef char size[sizeof((int[]){1, 2})];",
        "static inline void u(void) { char *(stpcpy)(char *, char *); }",
        "static inline void u(void) { int a, f(struct used *); }",
        "typedef int fn(struct used *);\nstatic inline void u(void) { volatile fn f; }",
        "static inline void u(void) { const __typeof__(f) f; }",
        "_Static_assert(1 || &g != &f, \"\");",
        "extern struct __attribute__((packed)) used unused;",
        "typedef struct { int a; } alike;",
        "unknown_type broken(void);",
        "#pragma pack(1)",
        "#pragma weak f");
  }

  @Property(tries = 150, seed = "2")
  void keepsWhatCanShow(@ForAll("telling") String line, @ForAll("inert") List<String> added) {
    assertThat(kept(USED + line + "\n" + String.join("", added) + CODE))
        .isNotEqualTo(kept(USED + CODE));
  }

  @Example
  void followsNamesThroughOtherDeclarations() {
    String code = "typedef %s a;\ntypedef a b;\nstruct s { b m; };\nint size = sizeof(struct s);\n";
    assertThat(kept(code.formatted("int"))).isNotEqualTo(kept(code.formatted("long")));
  }

  @Example
  void followsANameInAString() {
    assertThat(
            kept(
                """
                static inline int target(void) { return 7; }
                int f(void) __attribute__((alias("tar" "\\x67" "et")));
                """))
        .contains("return 7");
  }

  @Example
  void keepsWhatASystemHeaderUses() {
    assertThat(
            kept(
                """
                typedef int hook;
                typedef int idle;
                # 1 "/usr/t.h" 3
                int a(char *);
                static int b(void) { return "};"[0] + sizeof(hook); }
                int c(void);
                """))
        .contains("typedef int hook", "int a(char *)", "int c(void)")
        .doesNotContain("idle");
  }

  @Example
  void keepsWhatAloneUsesSomethingStatic() {
    assertThat(kept("static int n;\nstatic inline int u(void) { return n; }\n"))
        .contains("u(void)");
  }

  @Example
  void keepsTheDeclarationThatBringsATagIntoScope() {
    assertThat(kept("struct s *make(void);\nstruct s *again(void);\nvoid g(struct s *p) {}\n"))
        .contains("make")
        .doesNotContain("again");
  }

  @Example
  void keepsTheOrderInWhichQualifiedTypesAreFirstSpelt() {
    String code = "void idle(%s);\nconst union u { short s; unsigned short u; } v;\n";
    assertThat(kept(code.formatted("const short *, const unsigned short *")))
        .isNotEqualTo(kept(code.formatted("const unsigned short *, const short *")));
    String system = "# 1 \"/usr/t.h\" 3\nint far (const short *__p);\n# 1 \"m.c\"\n";
    assertThat(kept(system + code.formatted("const short *")))
        .isEqualTo(kept(system + code.formatted("void")));
  }

  @Example
  void tellsMembersFromOtherNames() {
    String code = "extern int n;\nint g(struct s *p, int a) { return %s; }\n";
    assertThat(kept(code.formatted("p->n + p[0].n"))).doesNotContain("extern");
    assertThat(kept(code.formatted("a-->n"))).contains("extern");
  }

  @Example
  void keepsOfAnEnumerationItsUsedValuesAndItsRange() {
    UnaryOperator<String> of = constants -> kept("enum e {" + constants + "} v = B;\n");
    assertThat(of.apply("A, B, C"))
        .isEqualTo(of.apply("B = 1, NEW, C = (1 << 6), D = 3 + 4,"))
        .isNotEqualTo(of.apply("A, NEW, B"))
        .isNotEqualTo(of.apply("A, B, C = -1"))
        .isNotEqualTo(of.apply("A, B, C = 256"))
        .isNotEqualTo(of.apply("A, B, C = -1u"))
        .isNotEqualTo(of.apply("A, B, C = 1 << 31"))
        .isNotEqualTo(of.apply("A, B, C = 0x7fffffff, D"));
  }

  @Example
  void tellsTheSystemsTokensFromTheProjects() {
    assertThat(kept("int a =\n# 1 \"m.c\" 3\n1;\n")).isNotEqualTo(kept("int a =\n1;\n"));
  }

  @Provide
  Arbitrary<String> unreadable() {
    return Arbitraries.of(
        "int a<:1:>;",
        "int caf\\u00e9;",
        "int f(];",
        "{",
        "char *s = R\"(a\n b)\";",
        "#pragma omp declare simd",
        "#pragma GCC optimize(\"O0\")");
  }

  @Property
  void givesUpOnWhatItCannotRead(@ForAll("unreadable") String line) {
    assertThat(prune(line + "\n" + USED)).isEmpty();
  }

  @Provide
  Arbitrary<List<String>> soup() {
    return Arbitraries.of(
            "int",
            "a",
            "b",
            "*",
            "(a)",
            "(",
            ")",
            "[1]",
            "[",
            "]",
            "[=1]",
            "{",
            "}",
            "{ a }",
            ";",
            ",",
            "=",
            "1",
            "-",
            "struct",
            "enum",
            "typedef",
            "static",
            "inline",
            "const",
            "__attribute__",
            "typeof",
            "asm",
            "_Static_assert",
            "()",
            "((a))",
            "{}")
        .list()
        .ofMaxSize(12);
  }

  @Property(tries = 3000, seed = "3")
  void neverLosesADefinitionAfterAnyTokens(@ForAll("soup") List<String> tokens) {
    assertThat(prune(String.join(" ", tokens) + ";\nint last = 42;\n").orElse("last = 42"))
        .contains("last = 42");
  }
}
