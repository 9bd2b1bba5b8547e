package dev.once.core.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TomlTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "token\u00a0= \"secret\" | U+00A0 (no-break space); type an ordinary space",
        "token = \"secret\"\u00a0 | U+00A0 (no-break space)",
        "token = \u201csecret\u201d | U+201C (left double quotation mark); type a straight",
        "\u200btoken = \"secret\" | U+200B (zero width space)",
        "```toml | a code fence (```); delete the line"
      })
  void namesWhatWasPastedIn(String line, String message) {
    assertThatThrownBy(
            () -> Toml.parse(("label = \"caf\u00e9\"\n" + line + "\nother = 1\n").getBytes(UTF_8)))
        .hasMessageStartingWith("line 2: ")
        .hasMessageContaining(message)
        .hasMessageNotContaining("secret");
  }

  @Test
  void namesOldMacLineEnds() {
    assertThatThrownBy(() -> Toml.parse("a = 1\rb = 2\r".getBytes(UTF_8)))
        .hasMessageContaining("carriage return alone");
  }
}
