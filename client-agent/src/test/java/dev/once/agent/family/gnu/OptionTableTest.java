package dev.once.agent.family.gnu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.gnu.OptionTable.Rule;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OptionTableTest {
  private static Rule find(String word) {
    return OptionTable.STANDARD.find(word).orElseThrow();
  }

  @ParameterizedTest
  @CsvSource({
    "-x, false, false, false",
    "-x*, true, false, false",
    "-x:, true, true, false",
    "-x_, false, true, false",
    "-x*_, true, true, true",
  })
  void readsTheNotation(String row, boolean joins, boolean bareTakesNext, boolean joinedTakesNext) {
    Rule rule = Rule.of(row, Set.of(), Optional.empty());
    assertThat(rule.name()).isEqualTo("-x");
    assertThat(rule.matches("-x")).isTrue();
    assertThat(rule.matches("-xy")).isEqualTo(joins);
    assertThat(rule.takesNextWord("-x")).isEqualTo(bareTakesNext);
    assertThat(joins && rule.takesNextWord("-xy")).isEqualTo(joinedTakesNext);
  }

  @ParameterizedTest
  @CsvSource({
    "-I-, -I-",
    "-I-dir, -I",
    "-include-pch, -include-pch",
    "-Werror=format, -Werror",
    "-Wextra, -W",
    "-isystem-after, -isystem-after",
    "-finput-charset=UTF-8, -finput-charset=UTF-8",
    "-finput-charset=latin1, -finput-charset=",
  })
  void prefersAnExactNameAndThenTheLongestPrefix(String word, String name) {
    assertThat(find(word).name()).isEqualTo(name);
  }

  @Test
  void givesAValueTheEffectsOfItsOption() {
    assertThat(find("-flto=thin").effects())
        .isEqualTo(find("-flto").effects())
        .contains(Effect.RANDOM);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-fno-lto", "-gno-split-dwarf", "-fno-random-seed"})
  void turningSomethingOffHasNoEffects(String word) {
    assertThat(find(word).effects()).isEmpty();
    assertThat(find(word).bypass()).isEmpty();
  }

  @Test
  void aNegativeWithItsOwnRowKeepsIt() {
    assertThat(find("-fno-syntax-only").bypass()).contains(Reason.UNSUPPORTED_OPTION);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-funheard-of", "-fno-unheard-of", "-pipe=1", "-cc", "as:-c"})
  void knowsNothingElse(String word) {
    assertThat(OptionTable.STANDARD.find(word)).isEmpty();
  }
}
