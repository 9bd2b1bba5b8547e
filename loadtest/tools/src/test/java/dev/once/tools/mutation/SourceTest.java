package dev.once.tools.mutation;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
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
}
