package dev.once.endtoend.headers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HeaderLookupIT extends DifferentialTest {
  private static final String COMPILE = "$CC -Ia -Ib -c m.c -MD";

  @BothCompilers
  void aNewHeaderShadowsAnOldOne(Family family) {
    Project p =
        project(family)
            .write("m.c", "#include \"sub/v.h\"\nint v = V;\n")
            .write("b/sub/v.h", "#define V 1\n");
    p.sh("sleep 0.1");
    p.caches(COMPILE);
    p.write("a/sub/v.h", "#define V 2\n").misses(COMPILE);
    p.write("sub/v.h", "#define V 3\n").misses(COMPILE);
    p.sh("rm -r a sub");
    p.hits(COMPILE);
  }

  @BothCompilers
  void followsEveryPartOfTheSearchPath(Family family) {
    Project p = project(family).write("m.c", USES_V);
    int value = 0;
    for (String directory :
        List.of("after", "root/usr/include", "cinclude", "system", "cpath", "angle", "quote")) {
      p.write(directory + "/v.h", "#define V " + ++value + "\n");
      p.caches(
          "CPATH=cpath C_INCLUDE_PATH=cinclude $CC --sysroot=$TOP/root -idirafter after -isystem system -I system -I angle -iquote quote -c m.c -MMD");
      assertThat(p.count("preprocessed_hits")).isZero();
    }
  }

  @BothCompilers
  void followsForcedAndComputedIncludes(Family family) {
    Project p =
        project(family)
            .write("a/v.h", "#include_next <v.h>\n")
            .write("macros.h", "#define STR(x) #x\n#define HEADER(x) STR(x.h)\n");
    p.write("first.h", "#include HEADER(v)\n")
        .write("m.c", "#if __has_include(<extra.h>)\nint extra;\n#endif\nint v = V;\n");
    for (String edit :
        List.of("echo '#define V 1' > b/v.h", "echo '#define V 2' > b/v.h", "touch a/extra.h")) {
      p.sh("mkdir -p b; " + edit);
      p.caches(COMPILE + " -include first.h -imacros macros.h");
      assertThat(p.count("preprocessed_hits")).isZero();
    }
  }

  /** There Clang looks from the start of the search path, unlike GCC. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "#define FOUND __has_include_next(<x.h>)\n#if FOUND",
        "#define SAME(x) x\n#if SAME(__has_include_next(<x.h>))"
      })
  void seesWhatHasIncludeNextFindsInAMacro(String condition) {
    Project p =
        project(Family.CLANG)
            .write("m.c", "#include <v.h>\n")
            .write("a/other.h", "")
            .write("b/v.h", condition + "\nint found;\n#endif\n");
    p.caches("$CC -w -Ia -Ib -c m.c");
    p.write("a/x.h", "").misses("$CC -w -Ia -Ib -c m.c");
  }

  @BothCompilers
  void twinsAreOneFileOrTwoAsTheCompilerSays(Family family) {
    Project p = project(family).write("m.c", "#include \"a/api.h\"\n#include \"b/api.h\"\n");
    for (String name : List.of("a", "b")) {
      p.write(name + "/api.h", "#pragma once\n#include \"impl.h\"\n")
          .write(name + "/impl.h", "int from_" + name + " = 1;\n");
    }
    p.sh("touch -d 2020-01-01 a/api.h");
    p.caches(COMPILE);
    p.sh("touch -d 2021-01-01 a/api.h");
    p.hits(COMPILE);
    p.sh("touch -r a/api.h b/api.h");
    assertThat(p.compare(COMPILE)).isEqualTo(family == Family.GCC ? "miss" : "hit");
    p.sh("ln -f a/api.h b/api.h");
    assertThat(p.compare(COMPILE)).isEqualTo(family == Family.GCC ? "hit" : "miss");
    p.sh("ln -sf ../a/api.h b/api.h");
    p.hits(COMPILE);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "#define ONCE _Pragma(\"once\")\n#define P(x) _Pragma(#x)\n#include \"lone.h\"\n#include \"lone.h\"\n#include \"call.h\"\n#include \"call.h\"",
        "#import \"yes.h\"\n#include \"yes.h\"\n#import \"./yes.h\"",
        "#define A 1\n#pragma push_macro(\"A\")\n#undef A\n#pragma pop_macro(\"A\")\n#if A\n#include \"yes.h\"\n#endif",
        "const char *s = R\"x(\n#include \"no.h\"\n)\" /*)x\";\nint n = 1'000; /* \"\n#include \"no.h\" */\n/**/ %:/**/ inc\\\nlude \"yes.h\"",
        "// a comment \\\n#include \"no.h\"\n#if 0\ndon't /* open\n#else\n#include \"yes.h\"\n#endif",
        "#if -1 < 0u || 1 / (0 || 1) != 1 || (0 && 1 / 0) || '\\377' > 0 || (1 ? -1 : 0u) < 0 || not true\n#include \"no.h\"\n#endif",
        "#if 0x7fffffffffffffff + 0 > 0 && 18446744073709551615u == -1 && -7 / 2 == -3 && -8 >> 1 == -4 && 'ab' == 0x6162 && 0b11 == 03\n#include \"yes.h\"\n#endif",
        "#define f(x) x + g\n#define g(x) f(x)\n#define S(x) #x\n#define X(x) S(x)\n#define CAT(a, b) a ## b\n#include X(CAT(y, es).h)",
        "#define N(...) 0 __VA_OPT__(+ 1)\n#define C(a, b...) M(a, ## b, 2, 1, 0)\n#define M(a, b, c, ...) c\n#if N() == 0 && N(x) == 1 && C(x) == 1 && C(x, y) == 2\n#include \"yes.h\"\n#endif",
        "#define linux_h <yes.h>\n#define HAS(x) __has_include(x)\n#if HAS(linux_h) && !__has_include(<a//b.h>) && defined __has_include\n#include linux_h\n#endif",
        "#if __has_builtin(__builtin_expect) && !__has_builtin(nonsense) && __has_cpp_attribute(nodiscard) >= 201603 && __has_attribute(cold)\n#include \"yes.h\"\n#endif",
        "#if __INCLUDE_LEVEL__ < 2 && __LINE__ == 1\n#include __FILE__\n#endif",
        "#define D defined(D)\n#if D\n#include \"yes.h\"\n#endif\n#ifdef D\n#elif 1 / 0\n#endif",
      })
  void scansAsBothCompilersPreprocess(String source) {
    for (Family family : Family.BOTH) {
      Project p = project(family).write("m.cc", source + "\n").write("yes.h", "").write("no.h", "");
      p.write("lone.h", "ONCE\nint a;\n").write("call.h", "P(once) int b;\n");
      assertScansAsListed(p, "$CXX -std=gnu++20 -w -I. m.cc");
    }
  }

  @BothCompilers
  void followsTheLanguageStandard(Family family) {
    Project p = project(family).write("a.h", "").write("b.h", "").write("c.h", "");
    p.write(
        "m.c",
        "#if 1 //* */ 2\n#include \"a.h\"\n#endif\n// ??/\n#include \"b.h\"\n#if 0\n#elifdef __FILE__\n#include \"c.h\"\n#endif\n");
    for (String standard : List.of("c99", "gnu11", "c2x")) {
      assertScansAsListed(p, "$CC -w -std=" + standard + " m.c");
    }
    p.write("m.c", "#if 1 //* */ 2\n#include \"a.h\"\n#endif\n??=include \"b.h\"\n");
    assertScansAsListed(p, "$CC -w -std=c89 m.c");
  }

  private static void assertScansAsListed(Project p, String command) {
    List<String> listed =
        Stream.of(p.sh(command + " -M").split("[\\s\\\\]+")).skip(1).distinct().toList();
    assertThat(p.sh("once scan --check -- " + command).lines()).containsExactlyElementsOf(listed);
  }

  @BothCompilers
  void givesWayToTheCompilerPastItsLimits(Family family) {
    Project p =
        project(family)
            .write("m.c", "#if " + "(".repeat(500) + "1" + ")".repeat(500) + "\n#endif\n" + USES_V)
            .write("v.h", "#define V 1\n");
    p.caches(COMPILE);
    assertThat(p.count("scans_abandoned")).isOne();
    p.write("v.h", "#define V 2\n").misses(COMPILE);
    assertThat(p.sh("once scan -- $CC m.c")).contains("v.h");
  }

  @BothCompilers
  void doesNotTrustAScanThatTheCompilerContradicts(Family family) {
    Project p =
        project(family)
            .write("m.c", "#include \"v.h\"\n#include \"v.h\"\n")
            .write("v.h", "_Pragma(\n\"once\")\nint v = 1;\n");
    p.sh(
        "once stats --zero; once $CC -c m.c; once $CC -c m.c; $CC -c m.c -o bare.o; cmp m.o bare.o");
    assertThat(p.count("scan_disagreements")).isEqualTo(2);
    assertThat(p.count("preprocessed_hits")).isOne();
  }
}
