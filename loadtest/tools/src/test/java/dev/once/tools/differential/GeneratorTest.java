package dev.once.tools.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.tools.compare.Compiler;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GeneratorTest {
  private static final Compiler GCC = Compiler.named("gcc");

  @Test
  void aSeedStandsForOneHistory() {
    assertThat(Generator.history(7, GCC))
        .isEqualTo(Generator.history(7, GCC))
        .isNotEqualTo(Generator.history(8, GCC));
  }

  @Test
  void everyRuleThatIsNamedExists() {
    assertThat(
            Grammar.RULES.values().stream()
                .map(Grammar.Production::pieces)
                .flatMap(
                    pieces ->
                        IntStream.range(0, pieces.size())
                            .filter(i -> i % 2 == 1)
                            .mapToObj(pieces::get)))
        .isNotEmpty()
        .isSubsetOf(Grammar.RULES.keySet());
  }

  @ParameterizedTest
  @ValueSource(strings = {"gcc", "clang"})
  void historiesHaveEveryKindOfOperationAndNoPlaceholderLeft(String compiler) {
    Set<String> kinds = new HashSet<>();
    for (int seed = 0; seed < 200; seed++) {
      List<Operation> history = Generator.history(seed, Compiler.named(compiler));
      for (Operation operation : history) {
        kinds.add(operation.getClass().getSimpleName());
        assertThat(operation.shell()).doesNotContainPattern("%[A-Z]+%");
      }
    }
    assertThat(kinds)
        .containsExactlyInAnyOrder(
            "Write", "Bulk", "Link", "Delete", "Move", "Touch", "Pause", "Command", "Compile",
            "Sharing", "Build");
  }
}
