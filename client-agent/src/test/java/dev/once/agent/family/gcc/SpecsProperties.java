package dev.once.agent.family.gcc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class SpecsProperties {
  private static final String BUILT_IN = "*cpp:\n%{D*} %{o*} %i\n\n*link:\n%{o*}\n\n";

  @Provide
  Arbitrary<List<String>> additions() {
    return Arbitraries.of(
            "-O2",
            "%{!fno-pie:-fPIE}",
            "%{m32|m16:-DSMALL;:-DLARGE}",
            "%{pthread}",
            "-isystem /opt/include")
        .list()
        .ofMaxSize(4);
  }

  @Provide
  Arbitrary<String> usesOfTheCall() {
    return Arbitraries.of(
        "-DNAME=%b",
        "%{DX:-O2}",
        "%{!g:%{o*:-g}}",
        "%{m32| I*:-g}",
        "%{.cc:-g}",
        "%{f*:-g}",
        "%<MD",
        "%:getenv(SDK /include)",
        "%(link)");
  }

  private static Optional<List<String>> addedBy(List<String> words, boolean repeatsBuiltIn) {
    return Specs.optionsAddedBy(
        List.of(
            "# A comment.\n*link:\n+ %{o*:-s}\n\n*cpp:\n"
                + (repeatsBuiltIn ? "%{D*} %{o*} %i " : "+ ")
                + String.join(" ", words)
                + "\n"),
        BUILT_IN);
  }

  @Property(tries = 200, seed = "1")
  void listsEveryOptionThatIsAdded(
      @ForAll("additions") List<String> additions, @ForAll boolean repeatsBuiltIn) {
    List<String> options =
        Pattern.compile("(?<![\\w!])-\\w+")
            .matcher(String.join(" ", additions))
            .results()
            .map(MatchResult::group)
            .toList();
    assertThat(
            addedBy(additions, repeatsBuiltIn).orElseThrow().stream()
                .filter(word -> word.startsWith("-"))
                .toList())
        .isEqualTo(options);
  }

  @Property(tries = 200, seed = "1")
  void noticesAnyUseOfTheCall(
      @ForAll("additions") List<String> additions,
      @ForAll("usesOfTheCall") String use,
      @ForAll boolean repeatsBuiltIn) {
    assertThat(addedBy(Stream.concat(additions.stream(), Stream.of(use)).toList(), repeatsBuiltIn))
        .isEmpty();
  }
}
