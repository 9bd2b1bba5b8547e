package dev.once.agent.preprocess.macro;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class MacroTableProperties {
  private static final Dialect C = Dialect.of(Set.of());

  /** Enough names to make it grow, in groups of eight that have one hash. */
  @Property(tries = 5, seed = "1")
  void holdsWhatAMapHolds(@ForAll long seed) {
    Random random = new Random(seed);
    List<String> names = IntStream.range(0, 12_000).mapToObj(i -> colliding(i, 3) + i / 8).toList();
    MacroTable table = new MacroTable(Map.of());
    Map<String, Macro> expected = new HashMap<>();
    for (int step = 0; step < 40_000; step++) {
      String name = names.get(random.nextInt(names.size()));
      if (random.nextInt(3) == 0) {
        table.undefine(name);
        expected.remove(name);
      } else {
        Macro macro = Macro.parse(name + " " + step, C);
        table.define(macro);
        expected.put(name, macro);
      }
    }
    assertThat(names.stream().map(table::get).toList())
        .isEqualTo(names.stream().map(expected::get).toList());
  }

  @Example
  void givesWayToTheCompilerWhenNamesAreMadeToCollide() {
    MacroTable table = new MacroTable(Map.of());
    assertThatThrownBy(
            () ->
                IntStream.range(0, 2048)
                    .forEach(i -> table.define(Macro.parse(colliding(i, 11), C))))
        .isInstanceOf(ScanAbandoned.class);
  }

  /** Aa and BB have one hash. */
  private static String colliding(int number, int bits) {
    StringBuilder name = new StringBuilder();
    for (int bit = 0; bit < bits; bit++) {
      name.append((number >> bit & 1) == 0 ? "Aa" : "BB");
    }
    return name.toString();
  }
}
