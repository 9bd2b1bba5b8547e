package dev.once.tools.mutation;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Mutations of macros and conditionals. */
final class Macros {
  private Macros() {}

  private record Definition(Target target, Source.Directive directive) {
    Source.Token name() {
      return directive.tokens().get(1);
    }
  }

  /** Most of a header's macros are never used, so half are drawn from those that the unit names. */
  private static Definition anyDefinition(Target target) {
    if (target.dice().chance(0.5)) {
      return target.dice().pick(definitions(target).toList());
    }
    Source unit = target.inUnit().source();
    Set<String> named = unit.tokens.stream().map(unit::of).collect(Collectors.toSet());
    return target
        .dice()
        .pick(
            target.files().keySet().stream()
                .flatMap(file -> definitions(target.in(file)))
                .filter(macro -> named.contains(macro.target.source().of(macro.name())))
                .toList());
  }

  private static Stream<Definition> definitions(Target target) {
    return target.source().directives("define").stream()
        .filter(directive -> directive.tokens().size() > 1)
        .map(directive -> new Definition(target, directive));
  }

  /**
   * A name that nothing mentions, that a conditional tests, or that stands anywhere in the file.
   */
  private static String anyName(Target target) {
    Dice dice = target.dice();
    Source source = target.source();
    if (dice.chance(0.3)) {
      return dice.from("macro names").text();
    }
    Stream<Source.Token> tokens =
        dice.chance(0.7)
            ? source.directives("if", "ifdef", "ifndef", "elif").stream()
                .flatMap(directive -> directive.tokens().stream().skip(1))
            : source.tokens.stream();
    return source.of(
        dice.pick(
            tokens
                .filter(token -> token.type() == Source.Type.WORD && !source.is(token, "defined"))
                .toList()));
  }

  static Variant changeValue(Target any) {
    Definition macro = anyDefinition(any);
    Target target = macro.target;
    Source source = target.source();
    List<Source.Token> tokens = macro.directive.tokens();
    int body = 2;
    if (source.text.startsWith("(", macro.name().end())) {
      while (body < tokens.size() && !source.is(tokens.get(body - 1), ")")) {
        body++;
      }
    }
    int end = tokens.get(tokens.size() - 1).end();
    List<Source.Token> value = tokens.subList(body, tokens.size());
    List<Source.Token> numbers =
        value.stream().filter(token -> token.type() == Source.Type.NUMBER).toList();
    if (!numbers.isEmpty() && target.dice().chance(0.7)) {
      return target.replace(target.dice().pick(numbers), target.dice().word("{{0|1|2|3|8|64}}"));
    }
    int start = value.isEmpty() ? end : value.get(0).start();
    return target.replace(
        start, end, target.around("macro values", source.text.substring(start, end)));
  }

  static Variant add(Target target) {
    String name = anyName(target);
    Target where = target.dice().chance(0.3) ? target.inUnit() : target;
    return where.insert(
        target.dice().chance(0.4) ? 0 : where.anyLine(), target.around("definitions", name));
  }

  static Variant remove(Target any) {
    Definition macro = anyDefinition(any);
    int start = macro.directive.start();
    int end = macro.directive.end();
    return macro.target.replace(
        start, end, macro.target.source().text.substring(start, end).replaceAll("[^\n]", ""));
  }

  static Variant changeOption(Target target) {
    Variant variant = target.variant();
    List<String> present =
        variant.options().stream().filter(option -> option.matches("-[DU].*")).toList();
    if (present.isEmpty() || target.dice().chance(0.6)) {
      return variant.withOption(target.around("macro options", anyName(target)).text());
    }
    String old = target.dice().pick(present);
    Variant without = variant.withoutOption(old);
    return target.dice().chance(0.5)
        ? without
        : without.withOption(
            target.around("macro options", old.replaceAll("^-[DU] ?|[=(].*", "")).text());
  }

  static Variant changeCondition(Target target) {
    Source source = target.source();
    Source.Directive directive =
        target.dice().pick(source.directives("if", "elif", "ifdef", "ifndef"));
    List<Source.Token> tokens = directive.tokens();
    int end = tokens.get(tokens.size() - 1).end();
    String operand = source.text.substring(tokens.get(0).end(), end);
    String condition =
        switch (directive.name()) {
          case "ifdef" -> "defined" + operand;
          case "ifndef" -> "!defined" + operand;
          default -> operand;
        };
    return target.replace(
        tokens.get(0).start(),
        end,
        target
            .around("conditions", condition)
            .between(directive.name().equals("elif") ? "elif " : "if ", ""));
  }

  /** Whether the branch is taken or not. */
  static Variant changeBranch(Target target) {
    Source.Directive directive =
        target.dice().pick(target.source().directives("if", "elif", "else", "ifdef", "ifndef"));
    return target.insert(directive.end() + 1, target.dice().from("branch lines").between("", "\n"));
  }
}
