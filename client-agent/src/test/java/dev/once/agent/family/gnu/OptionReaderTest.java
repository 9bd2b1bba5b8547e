package dev.once.agent.family.gnu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.OptionHints;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OptionReaderTest {
  private static OptionReader read(String words, OptionHints hints) {
    return new OptionReader(List.of(words.split(" ")), hints);
  }

  private static Option only(String words, OptionHints hints) {
    OptionReader reader = read(words, hints);
    assertThat(reader.refusals()).isEmpty();
    assertThat(reader.inputs()).isEmpty();
    // One without words only says how a list was divided.
    List<Option> spelt =
        reader.options().stream().filter(option -> !option.words().isEmpty()).toList();
    assertThat(spelt).hasSize(1);
    return spelt.get(0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-DA=1 | DEFINE | A=1",
        "-D A=1 | DEFINE | A=1",
        "--define-macro=A | DEFINE | A",
        "--define-macro A | DEFINE | A",
        "-o -c | OUTPUT | -c",
        "-Wp,-MD,x.d | DEPFILE_PATH | x.d",
        "-Wp,-DA | PAST_DRIVER | A",
        "-Xpreprocessor -MT -Xpreprocessor x.o | DEPFILE_TARGET | x.o",
        "-Xclang -include-pch -Xclang p.pch | USES_PCH | p.pch",
        "-Wa,-Iinc | ASSEMBLER_DIRECTORY | inc",
        "-Wa,-almhns=m.lst | LISTING | lmhns=m.lst",
        "-fprofile-use=data | PROFILE_USE | data",
        "-mllvm -unheard-of -mllvm 3 | UNDESCRIBED | 3",
      })
  void findsTheValueAndKeepsTheSpelling(String words, Effect effect, String value) {
    Option option = only(words, OptionHints.NONE);
    assertThat(option.effects()).contains(effect);
    assertThat(option.value()).isEqualTo(value);
    assertThat(String.join(" ", option.words())).isEqualTo(words);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-funheard-of", "-Xclang -unheard-of", "-Wa,--unheard-of", "-Wa,-ag"})
  void takesWhatTheTableLacksToShowEverything(String words) {
    assertThat(only(words, OptionHints.NONE).effects())
        .contains(Effect.UNDESCRIBED, Effect.EMBEDS_COMMAND, Effect.QUOTES_SOURCE);
  }

  @Test
  void tellsAListFromItsParts() {
    assertThat(read("-Wp,-MD,x.d,-DA", OptionHints.NONE).options())
        .isNotEqualTo(read("-Wp,-MD,x.d -Wp,-DA", OptionHints.NONE).options());
  }

  @Test
  void givesEabiAValueOnlyIfItIsOneOfClangs() {
    assertThat(read("-meabi gnu m.c", OptionHints.NONE).inputs()).containsExactly("m.c");
    assertThat(read("-meabi m.c", OptionHints.NONE).inputs()).containsExactly("m.c");
  }

  @Test
  void takesTheUsersWordForWhatItDoesNotKnow() {
    OptionHints hints =
        new OptionHints(
            List.of("-fplain_", "-fdump-*"), List.of("-flist=*"), List.of("-fidle"), List.of());
    assertThat(only("-fplain 3", hints).effects()).containsExactly(Effect.EMBEDS_PATHS);
    assertThat(only("-fdump-none", hints).effects()).containsExactly(Effect.EMBEDS_PATHS);
    assertThat(only("-fidle", hints).effects()).containsExactly(Effect.IGNORED);
    Option list = only("-flist=names", hints);
    assertThat(list.effects()).contains(Effect.READS_FILE, Effect.BEYOND_SCANNER);
    assertThat(list.value()).isEqualTo("names");
  }

  @Test
  void ignoresNothingThatShapesTheCall() {
    OptionHints hints = new OptionHints(List.of(), List.of(), List.of("-*"), List.of());
    assertThat(only("-Wall", hints).effects()).containsExactly(Effect.IGNORED);
    assertThat(only("-g", hints).effects()).containsExactly(Effect.DEBUG);
    assertThat(only("-o m.o", hints).effects()).containsExactly(Effect.OUTPUT);
    assertThat(read("-MM", hints).refusals())
        .extracting(Bypass::reason)
        .containsExactly(Reason.NO_OUTPUT);
  }
}
