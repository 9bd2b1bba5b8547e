package dev.once.tools.mutation;

import java.util.List;

/** Mutations of comments. */
final class Comments {
  private Comments() {}

  static Variant add(Target target) {
    Dice dice = target.dice();
    if (dice.chance(0.4)) {
      return target.insert(target.anyToken().start(), dice.from("block comments"));
    }
    Wording comment = dice.from(dice.chance(0.5) ? "block comments" : "line comments");
    int line = target.anyLine();
    return line > 0 && dice.chance(0.6)
        ? target.insert(line - 1, comment.between(" ", ""))
        : target.insert(line, comment.between("", "\n"));
  }

  static Variant addToDirective(Target target) {
    Dice dice = target.dice();
    Source.Directive directive = dice.pick(target.source().directives);
    if (dice.chance(0.25)) {
      return target.insert(directive.end(), dice.from("line comments"));
    }
    Source.Token token = dice.pick(directive.tokens());
    return target.insert(
        dice.pick(List.of(directive.start(), token.start(), token.end(), token.end())),
        dice.from("block comments"));
  }

  /** Half of the time it leaves every other token where it was. */
  static Variant remove(Target target) {
    Source.Token comment = target.dice().pick(target.source().comments);
    String blanks = target.source().of(comment).replaceAll("[^\n]", " ");
    return target.replace(comment, Wording.fixed(target.dice().chance(0.5) ? blanks : ""));
  }

  static Variant move(Target target) {
    Source source = target.source();
    Source.Token comment = target.dice().pick(source.comments);
    List<Source.Token> near =
        source.tokens.stream()
            .filter(
                token ->
                    Math.abs(token.start() - comment.start()) < 200
                        || Math.abs(token.start() - comment.end()) < 200)
            .toList();
    String text = source.of(comment);
    return target
        .after(target.replace(comment, Wording.fixed("")))
        .insert(
            target.dice().pick(near).start(),
            Wording.fixed(text.startsWith("//") ? text + "\n" : text));
  }

  static Variant reword(Target target) {
    Dice dice = target.dice();
    Source.Token comment = dice.pick(target.source().comments);
    String text = target.source().of(comment);
    int first = comment.start() + 2;
    int last = comment.end() - (text.startsWith("//") ? 0 : 2);
    int at = dice.pick(List.of(first, last, dice.random().nextInt(first, last + 1)));
    if (at < last && dice.chance(0.3)) {
      return target.replace(at, at + 1, dice.word("{{x|Y|_|.|%20|*|@}}"));
    }
    Wording remark = dice.word(dice.chance(0.5) ? "{{$remarks}}" : "{{$oddities}}");
    return !text.contains("\n") && dice.chance(0.3)
        ? target.replace(first, last, remark)
        : target.insert(at, remark);
  }
}
