package dev.once.tools.mutation;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Mutations that leave the files' text alone. */
final class Surroundings {
  private Surroundings() {}

  static Variant changeOption(Target target) {
    Dice dice = target.dice();
    Variant variant = target.variant();
    return dice.chance(0.3)
        ? variant.withoutOption(dice.pick(variant.options()))
        : variant.withOption(Recipe.option(dice.pick(target.recipe().optionLines()), dice));
  }

  /** Few likely names are set together, since one that Once heeds would hide the others. */
  static Variant setVariables(Target target) {
    Dice dice = target.dice();
    boolean likely = dice.chance(0.7);
    List<String> names = likely ? target.names().likely() : target.names().all();
    Map<String, String> values = new TreeMap<>();
    for (int i = likely ? dice.random().nextInt(1, 9) : 100; i > 0; i--) {
      values.put(dice.pick(names), dice.from("values").text());
    }
    return target
        .variant()
        .withVariables(
            values.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue())
                .toList());
  }

  static Variant moveCheckout(Target target) {
    return target.variant().movedTo(target.dice().word("{{checkout|check0ut|c|elsewhere}}").text());
  }
}
