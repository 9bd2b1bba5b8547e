package dev.once.tools.mutation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.tools.compare.Compiler;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class KindTest {
  private static final Source SOURCE =
      new Source(
          Path.of("unit.c"),
          """
          #include <a/b.h>
          #ifdef A /* One. */
          #define B(x) (x + 1) //
          #define C
          #endif
          int f(void) { return B("s"[0]); }
          """);

  private static final Source HEADER =
      new Source(
          Path.of("b.h"),
          """
          #pragma once
          enum e { E, /* Last. */ };
          int g(void);
          """);

  private final Set<Kind> applied = EnumSet.noneOf(Kind.class);

  /** Piles mutations up, and gives the texts of the unit and its header after each. */
  private List<String> texts(long seed) {
    Dice dice = new Dice(new SplittableRandom(seed));
    Recipe recipe = Recipe.draw(Compiler.named("gcc"), Unit.ALL.get(0), false, dice);
    String name = recipe.unit().source();
    Target target =
        new Target(
            dice,
            recipe,
            new TreeMap<>(Map.of(name, SOURCE, "a/b.h", HEADER)),
            new VariableNames(List.of("A"), List.of("B")),
            recipe.first(dice),
            name);
    List<String> texts = new ArrayList<>();
    for (int i = 0; i < Histories.LENGTH; i++) {
      Kind kind = dice.pick(List.of(Kind.values()));
      Variant variant = kind.apply(target).orElse(target.variant());
      if (!variant.equals(target.variant())) {
        applied.add(kind);
      }
      target = target.after(variant);
      texts.add(new Rewrite(name, SOURCE, variant.splicesOf(name)).text());
      texts.add(new Rewrite("a/b.h", HEADER, variant.splicesOf("a/b.h")).text());
    }
    return texts;
  }

  @Test
  void everyKindAppliesAndLeavesNoNotation() {
    for (long seed = 0; seed < 300; seed++) {
      assertThat(texts(seed))
          .noneMatch(text -> text.contains("{{") || text.contains("%N") || text.contains("%S"));
    }
    assertThat(applied).containsExactly(Kind.values());
  }

  @Test
  void theSeedFixesTheMutations() {
    assertThat(texts(1)).isEqualTo(texts(1)).isNotEqualTo(texts(2));
  }
}
