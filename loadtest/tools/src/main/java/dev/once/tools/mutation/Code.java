package dev.once.tools.mutation;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;

/** Mutations that plant or alter code, and that revisit earlier ones. */
final class Code {
  private Code() {}

  /** Real code seldom shows its own layout, so this adds some that does. */
  static Variant plant(Target any) {
    Dice dice = any.dice();
    Target target = dice.chance(0.5) ? any.inUnit() : any;
    String section = any.recipe().unit().isCxx() && dice.chance(0.25) ? "C++ probes" : "probes";
    return target.insert(dice.pick(target.source().gaps), dice.from(section).between("", "\n"));
  }

  static Variant addDirective(Target target) {
    return target.insert(target.anyLine(), target.dice().from("directives").between("", "\n"));
  }

  static Variant rename(Target target) {
    Source source = target.source();
    String name = source.of(target.dice().pick(source.tokens(Source.Type.WORD)));
    Wording other =
        Wording.fixed(
            target.dice().chance(0.5) ? name + "_" : name.substring(0, name.length() - 1) + "Q");
    Target renamed = target;
    for (Source.Token token : source.tokens) {
      if (source.is(token, name)) {
        renamed = renamed.after(renamed.replace(token, other));
      }
    }
    return renamed.variant();
  }

  static Variant changeLiteral(Target target) {
    Source source = target.source();
    Source.Token literal = target.dice().pick(source.tokens(Source.Type.LITERAL));
    return target.insert(literal.end() - 1, target.dice().word("{{$literal parts}}"));
  }

  /** Changes one choice in one of the latest splices. */
  static Variant vary(Target target) {
    Dice dice = target.dice();
    List<Splice> splices = new ArrayList<>(target.variant().splices());
    Splice splice =
        dice.pick(
            Lists.reverse(splices).stream()
                .filter(any -> !any.wording().open().isEmpty())
                .limit(3)
                .toList());
    Wording twin = splice.wording().varied(dice.pick(splice.wording().open()), dice.random());
    splices.set(splices.indexOf(splice), splice.saying(twin));
    return target.variant().withSplices(splices);
  }

  static Variant undo(Target target) {
    List<Splice> splices = new ArrayList<>(target.variant().splices());
    splices.remove(target.dice().pick(splices));
    return target.variant().withSplices(splices);
  }
}
