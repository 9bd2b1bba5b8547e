package dev.once.agent.call.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class CompileDatabaseProperties {
  @Property(tries = 300, seed = "1")
  void splitsWhatAShellWouldHaveQuoted(@ForAll List<String> words, @ForAll boolean single) {
    String command =
        words.stream()
            .map(
                word ->
                    single
                        ? "'" + word.replace("'", "'\\''") + "'"
                        : '"' + word.replaceAll("[\"\\\\$`]", "\\\\$0") + '"')
            .collect(Collectors.joining(" \t"));
    assertThat(CompileDatabase.split(command)).isEqualTo(words);
  }

  @Provide
  Arbitrary<String> pieces() {
    return Arbitraries.strings().withChars("n\\\"'\t").ofMinLength(1).ofMaxLength(3);
  }

  @Property(tries = 1000, seed = "1")
  void keepsApartWhatIsSpeltDifferently(
      @ForAll("pieces") String one, @ForAll("pieces") String other) {
    assertThat(keyed("cc " + one).equals(keyed("cc " + other))).isEqualTo(one.equals(other));
  }

  private static List<List<String>> keyed(String command) {
    return List.of(CompileDatabase.split(command), CompileDatabase.quotingOf(command));
  }

  @Example
  void trustsOnlyEntriesThatYamlReadsAlike() throws IOException {
    assertThat(isPlain("\"command\": \"cc -DA=\\\"b\\\":c\"")).isTrue();
    assertThat(isPlain("\"arguments\": [\"cc\", \"1.10\"]")).isTrue();
    assertThat(isPlain("\"arguments\": [\"cc\", 1.10]")).isFalse();
    assertThat(isPlain("\"command\": \"cc -O\", \"command\": \"cc\"")).isFalse();
    assertThat(isPlain("\"command\": \"cc\", \"arguments\": \"cc -O\"")).isFalse();
    assertThat(isPlain("\"command\": \"cc -DA=\\ud83d\\ude00\"")).isFalse();
  }

  private static boolean isPlain(String fields) throws IOException {
    String text = "[{\"directory\": \"/app\", \"file\": \"m.c\", " + fields + "}]";
    return CompileDatabase.parse(RawText.bytes(text), "/app/commands.json").get(0).plain();
  }
}
