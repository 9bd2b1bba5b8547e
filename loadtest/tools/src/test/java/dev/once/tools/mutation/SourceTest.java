package dev.once.tools.mutation;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class SourceTest {
  private static Source of(String text) {
    return new Source(Path.of("unit.c"), text);
  }

  @Test
  void findsCommentsOnlyOutsideLiterals() {
    Source source = of("f(\"/* a */\", '\"', 1'0, R\"x(\" // b)x\"); /* c */ // d\\\ne\n");
    assertThat(source.comments).map(source::of).containsExactly("/* c */", "// d\\\ne");
  }

  @Test
  void followsADirectiveOverSeveralLines() {
    Source source = of("# define A /*\n*/ 1 \\\n + 2\nint i;\n");
    assertThat(source.directives("define").get(0).tokens())
        .map(source::of)
        .containsExactly("define", "A", "1", "+", "2");
    assertThat(source.lines).containsExactly(0, source.text.indexOf("int"), source.text.length());
  }

  @Test
  void theLastPlaceIsInsideAGuardButInNoOtherCondition() {
    String guarded = "#ifndef G\n#define G\n#if A\n#else\n#endif\n";
    assertThat(lastPlaceOf(guarded + "#endif\n")).isEqualTo(guarded.length());
    for (String text : List.of(guarded + "#else\n#endif\n", "#if A\n#endif\n", "int i;\n")) {
      assertThat(lastPlaceOf(text)).isEqualTo(text.length());
    }
  }

  private static int lastPlaceOf(String text) {
    return new Source(Path.of("a.h"), text).lastPlace();
  }
}
