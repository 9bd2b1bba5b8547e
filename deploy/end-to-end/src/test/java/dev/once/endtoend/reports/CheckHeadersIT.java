package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckHeadersIT extends DifferentialTest {
  private static final String GUARDED = "#ifndef %s\n#define %1$s\n%s\n#endif\n";

  /**
   * Each command is a source's name and its options. Returns the places and names of the warnings.
   */
  private static List<String> check(Project p, String... commands) {
    ArrayNode database = new ObjectMapper().createArrayNode();
    for (String command : commands) {
      database
          .addObject()
          .put("directory", p.top.toString())
          .put("file", command.replaceFirst(" .*", ""))
          .put("command", "ccache g++ -c " + command);
    }
    p.write("compile_commands.json", database.toString());
    Machine.Ran ran = machine.run(p.top, "once check-headers compile_commands.json");
    assertThat(ran.err()).isEmpty();
    assertThat(ran.status()).isEqualTo(ran.out().isEmpty() ? 0 : 1);
    return ran.out()
        .lines()
        .map(line -> line.replaceFirst(": warning: .* \\[(.*)]$", " $1"))
        .toList();
  }

  private static String includes(String... names) {
    return Stream.of(names)
        .map(name -> "#include \"" + name + "\"\n")
        .collect(Collectors.joining());
  }

  @Test
  void guards() {
    Project p =
        project(Family.GCC)
            .write("a.h", GUARDED.formatted("UTIL_H", "int a();"))
            .write("b.h", GUARDED.formatted("UTIL_H", "int b();"))
            .write("typo.h", "#ifndef TYPO_H\n#define TYOP_H\n#endif\n")
            .write("fallback.h", "#ifndef HAVE_STRLCPY\n#define COPY copy\n#endif\n");
    p.write("linux/os.h", GUARDED.formatted("OS_H", "int l();"))
        .write("bsd/os.h", GUARDED.formatted("OS_H", "int b();"));
    p.write("m.cc", includes("a.h", "typo.h", "fallback.h", "linux/os.h"))
        .write("n.cc", includes("b.h", "bsd/os.h"));
    assertThat(check(p, "m.cc", "n.cc"))
        .containsExactly("b.h:1 shared-guard", "typo.h:2 guard-mismatch");
  }

  @Test
  void repeatsAndTwins() {
    Project p =
        project(Family.GCC)
            .write("bare.h", "int f();\n")
            .write("outer.h", includes("bare.h"))
            .write("list.h", "X(a)\n")
            .write("one.h", "#pragma once\nint g();\n")
            .write("two.h", "#pragma once\nint g();\n");
    p.write(
        "m.cc",
        includes("bare.h", "outer.h", "one.h", "two.h", "link.h", "sub/../one.h")
            + "#define X(n) int n;\n"
            + includes("list.h")
            + "#undef X\n#define X(n) int n##2;\n"
            + includes("list.h"));
    p.sh("ln -s one.h link.h; mkdir sub");
    assertThat(check(p, "m.cc"))
        .containsExactly(
            "m.cc:4 pragma-once-twins", "m.cc:5 several-paths", "outer.h:1 included-twice");
  }

  @Test
  void configurationMacros() {
    Project p = project(Family.GCC).write("config.h", "#pragma once\n#define HAVE_X 1\n");
    p.write(
        "s.h",
        "#pragma once\n#if HAVE_X\n#define DERIVED\n#endif\n#ifdef WIDE\n#endif\n#ifdef LIB_EXPORTS\n#endif\n#ifdef DERIVED\n#endif\n");
    p.write("m.cc", includes("config.h", "s.h")).write("n.cc", includes("s.h", "config.h"));
    assertThat(check(p, "m.cc -DWIDE -DLIB_EXPORTS", "n.cc"))
        .containsExactly("s.h:2 configuration-macro", "s.h:5 configuration-macro");
    assertThat(check(p, "m.cc -DWIDE", "m.cc")).isEmpty();
  }

  @Test
  void sourcesAndPragmaInterface() {
    Project p =
        project(Family.GCC)
            .write("part.cc", "int part;\n")
            .write("lone.h", "#pragma once\n#pragma interface\nstruct L;\n")
            .write("m.h", "#pragma once\n#pragma interface\nstruct M;\n");
    p.write("m.cc", "#pragma implementation\n" + includes("m.h", "lone.h", "part.cc"));
    assertThat(check(p, "m.cc", "part.cc"))
        .containsExactly("lone.h:2 pragma-interface", "m.cc:4 included-source");
    assertThat(check(p, "m.cc -o a.dir/m.o", "part.cc -o b.dir/part.o"))
        .containsExactly("lone.h:2 pragma-interface");
  }

  @Test
  void precompiledHeadersAndTime() {
    Project p =
        project(Family.GCC)
            .write("pch.h", "#pragma once\n#define UNUSED __DATE__\nint p();\n")
            .write("other.h", "");
    p.write(
            "good.cc",
            includes("pch.h")
                + "#if 0\nchar *a = __TIME__;\n#else\nconst char *b = __TIME__; // __DATE__\n#endif\n")
        .write("late.cc", includes("other.h", "pch.h"))
        .write("fast.cc", includes("pch.h"));
    assertThat(check(p, "good.cc", "late.cc", "fast.cc -O2", "pch.h"))
        .containsExactly(
            "fast.cc:1 unusable-pch", "good.cc:5 time-macro", "late.cc:2 unusable-pch");
  }

  @Test
  void isQuietOnGoogletest() throws IOException {
    JsonNode result =
        new ObjectMapper()
            .readTree(
                machine.succeed(
                    "cmake -S /usr/src/googletest -B gtest -Dgtest_build_samples=ON -Dgtest_build_tests=ON -Dgmock_build_tests=ON -DCMAKE_EXPORT_COMPILE_COMMANDS=ON >&2; once check-headers --json gtest"));
    assertThat(result.at("/units_checked").asInt()).isGreaterThan(90);
    assertThat(result.at("/units_skipped")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{} | must be a JSON array",
        "[{ | not valid JSON",
        "[{}] | entry 1 needs",
        "[{\"directory\":\"/\",\"file\":\"x.c\",\"command\":\"gcc -c x.c\"}] | not checked: x.c"
      })
  void badInputIsNamed(String content, String message) {
    machine.write("bad.json", content);
    Machine.Ran ran = machine.run("once check-headers bad.json");
    assertThat(ran.status()).isOne();
    assertThat(ran.err()).contains(message);
  }
}
