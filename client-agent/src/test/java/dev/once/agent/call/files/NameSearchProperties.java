package dev.once.agent.call.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.os.RawText;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class NameSearchProperties {
  @Provide
  Arbitrary<List<String>> names() {
    return Arbitraries.strings().withChars("AB_").ofMinLength(3).ofMaxLength(6).list().ofMaxSize(8);
  }

  @Provide
  Arbitrary<String> texts() {
    return Arbitraries.strings().withChars("AB_\0").ofMaxLength(60);
  }

  /** The text lies across the end of a block. */
  @Property(tries = 200, seed = "1")
  void findsWhatAPlainSearchDoes(
      @ForAll("names") List<String> names, @ForAll("texts") String text, @ForAll boolean terminated)
      throws IOException {
    String end = terminated ? "\0" : "";
    byte[] content = RawText.bytes("x".repeat((1 << 16) - text.length() / 2) + text);

    assertThat(NameSearch.asBytes(names, end, new ByteArrayInputStream(content)))
        .hasSameElementsAs(names.stream().filter(name -> text.contains(name + end)).toList());
  }

  @Example
  void takesAScriptsWordsAndTheStartsOfNames() {
    assertThat(
            NameSearch.asWords(
                List.of("MODE", "MOD", "CI_JOB", "CI", "SPLIT", "a.b"),
                "echo ${MODE:-x} $SP\\\nLIT; grep ^CI_; printenv a.b"))
        .containsExactlyInAnyOrder("MODE", "CI_JOB", "SPLIT", "a.b");
    assertThat(NameSearch.asWords(List.of("ANY"), "x=$(env | sort)")).containsExactly("ANY");
    assertThat(NameSearch.asWords(List.of("ANY"), "# if it is set\nset -e; env A=1 cc")).isEmpty();
  }
}
