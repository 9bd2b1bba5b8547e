package dev.once.agent.preprocess.macro;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Tokenizer;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpanderTest {
  private static final Dialect C = Dialect.of(Set.of("digraphs", "lineComments"));

  private static String expand(String definitions, String text) {
    return Token.spell(
        new Expander(Tokenizer.tokens(text, C), Macros.context(C, List.of(definitions.split(";"))))
            .rest());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "a a + b;b a | a b | a + a a + b",
        "f(x) x * g;g(x) f(x) | f(2)(9) | 2 * 9 * g",
        "id(x) x;loop id(loop) | id(loop) | loop",
        "f(x) [x] | f + f() f((a, b)) | f + [] [(a, b)]",
        "s(x) #x | s(  a   \"b\\n\" '\"' ) | \"a \\\"b\\\\n\\\" '\\\"'\"",
        "one 1;s(x) #x;t(x) s(x) | s(one) t(one) | \"one\" \"1\"",
        "j(a, b, c) a ## b ## c | j(1, , 3) j(, , ) j(x, y, ) | 13 xy",
        "xy done;j(a, b) a %:%: b | j(x, y) | done",
        "v(a, ...) a __VA_OPT__(: __VA_ARGS__);none | v(1) v(1, none) v(1, 2, 3) | 1 1 1 : 2, 3",
        "v(a, rest...) (a,## rest) | v(1) v(1,) v(1,2) | (1) (1,) (1,2)",
        "v(...) #__VA_OPT__(a b) | v() v(1) | \"\" \"a b\"",
        "object (x) x | object | (x) x",
      })
  void expands(String definitions, String text, String expected) {
    assertThat(expand(definitions, text)).isEqualTo(expected);
  }

  @Test
  void givesUpOnWorkThatDoublesWithEachMacro() {
    String definitions =
        IntStream.range(0, 40)
                .mapToObj(i -> "m%d m%d m%2$d".formatted(i, i + 1))
                .collect(Collectors.joining(";"))
            + ";m40";
    assertThatThrownBy(() -> expand(definitions, "m0"))
        .isInstanceOf(ScanAbandoned.class)
        .hasMessageContaining("steps");
  }

  @Test
  void givesUpOnDeepNesting() {
    assertThatThrownBy(() -> expand("f(x) x", "f(".repeat(500) + ")".repeat(500)))
        .hasMessageContaining("nested");
  }
}
