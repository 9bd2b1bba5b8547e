package dev.once.tools.mutation;

import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Mutations of a header's declarations, of which a given unit uses few. */
final class Declarations {
  private static final Pattern CONSTANTS = Pattern.compile("\\benum\\b[\\w\\s]*\\{([^{}]*)}");
  private static final Pattern SCALAR = Pattern.compile("\\b(int|long|char|short|size_t)\\b");

  private Declarations() {}

  /** Whole lines of a file. */
  private record Span(int start, int end) {}

  static Variant add(Target any) {
    Target target = any.inHeader();
    return insert(target, target.dice().from("unused declarations"));
  }

  static Variant plantLookAlike(Target any) {
    if (any.recipe().unit().isCxx()) {
      throw new Dice.NoChoice();
    }
    Target target = any.inHeader();
    return insert(target, target.dice().from("look-alikes"));
  }

  /** Many gaps are in branches that are not taken, but the last place of a header is compiled. */
  private static Variant insert(Target target, Wording code) {
    Dice dice = target.dice();
    Source source = target.source();
    String guard = dice.word("ADDED_%N").text();
    return target.insert(
        dice.chance(0.5) ? source.lastPlace() : dice.pick(source.gaps),
        code.between("\n#ifndef " + guard + "\n#define " + guard + "\n", "\n#endif\n"));
  }

  /** It adds tokens, so only the pruned key can give a hit. */
  static Variant includeUnused(Target any) {
    Target target = any.inHeader();
    Dice dice = target.dice();
    String name = dice.word("unused%N.h").text();
    Variant including =
        target.insert(target.source().lastPlace(), Wording.fixed("\n#include <" + name + ">\n"));
    return target
        .after(including)
        .in(Recipe.FIRST + "/" + name)
        .insert(0, dice.from("unused declarations").between("#pragma once\n", "\n"));
  }

  static Variant remove(Target any) {
    Target target = any.inHeader();
    Span span = anyDeclaration(target);
    return target.replace(span.start, span.end, "");
  }

  static Variant move(Target any) {
    Target target = any.inHeader();
    Span span = anyDeclaration(target);
    return target
        .after(target.replace(span.start, span.end, ""))
        .insert(
            target.dice().pick(target.source().gaps),
            Wording.fixed(target.source().text.substring(span.start, span.end)));
  }

  static Variant changeType(Target any) {
    Target target = any.inHeader();
    Span span = anyDeclaration(target);
    MatchResult type =
        target
            .dice()
            .pick(
                SCALAR
                    .matcher(target.source().text)
                    .region(span.start, span.end)
                    .results()
                    .toList());
    return target.replace(type.start(), type.end(), target.dice().word("{{$integer types}}"));
  }

  static Variant addConstant(Target any) {
    Target target = any.inHeader();
    Dice dice = target.dice();
    MatchResult list = dice.pick(CONSTANTS.matcher(target.source().text).results().toList());
    Wording constant = dice.word("UNUSED_%N{{$constant values}}");
    return dice.chance(0.3)
        ? target.insert(list.start(1), constant.between("", ","))
        : target.insert(
            list.end(1),
            constant.between(endsInComma(target.source(), list.end(1)) ? "" : ",", ""));
  }

  private static boolean endsInComma(Source source, int end) {
    return source.tokens.stream()
        .takeWhile(token -> token.end() <= end)
        .reduce((earlier, later) -> later)
        .filter(last -> source.is(last, ","))
        .isPresent();
  }

  /** It ends at a gap, and starts after the gap or the directive before that. */
  private static Span anyDeclaration(Target target) {
    Source source = target.source();
    List<Integer> gaps = source.gaps;
    int end = target.dice().pick(gaps.subList(0, gaps.size() - 1));
    int index = gaps.indexOf(end);
    int start = index == 0 ? 0 : gaps.get(index - 1);
    for (Source.Directive directive : source.directives) {
      start = directive.end() < end ? Math.max(start, directive.end() + 1) : start;
    }
    return new Span(start, end);
  }
}
