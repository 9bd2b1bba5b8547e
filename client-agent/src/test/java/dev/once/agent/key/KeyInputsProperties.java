package dev.once.agent.key;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class KeyInputsProperties {
  @Provide
  Arbitrary<List<List<String>>> inputs() {
    return Arbitraries.of("", "a", "b", "ab", "a b")
        .list()
        .ofMinSize(2)
        .ofMaxSize(3)
        .list()
        .ofMaxSize(2);
  }

  /** Each starts with its label. */
  private static KeyInputs.Builder of(List<List<String>> inputs) {
    KeyInputs.Builder builder = KeyInputs.titled("part");
    inputs.forEach(input -> builder.add(input.get(0), input.subList(1, input.size())));
    return builder;
  }

  @Property(tries = 3000, seed = "1")
  void onlyTheSameInputsHaveTheSameDigest(
      @ForAll("inputs") List<List<String>> one, @ForAll("inputs") List<List<String>> other) {
    assertThat(of(one).build().digest().equals(of(other).build().digest()))
        .isEqualTo(one.equals(other));
  }

  @Property(tries = 50, seed = "2")
  void aRemarkIsNotHashed(@ForAll("inputs") List<List<String>> inputs) {
    KeyInputs remarked = of(inputs).remark(KeyInput.VARIABLE, List.of("CPATH=x")).build();

    assertThat(remarked.digest()).isEqualTo(of(inputs).build().digest());
    assertThat(remarked.lines()).endsWith("  variable [CPATH=x]");
  }

  @Example
  void aLineIsTextAndHoldsNoSecret() {
    assertThat(
            KeyInputs.titled("part")
                .add("command", "-D", "A=\33[2J\n", "\1S/x")
                .addSecret(KeyInput.TRACED_VARIABLE, "PIN=1234")
                .build()
                .lines())
        .hasSize(3)
        .noneMatch(line -> line.contains("\33") || line.contains("\n") || line.contains("=1234"))
        .anyMatch(line -> line.endsWith(" <source>/x"))
        .contains("part:", "  traced variable PIN [value not shown]");
  }
}
