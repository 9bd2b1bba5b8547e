package dev.once.tools.mutation;

import com.google.common.collect.ImmutableMap;

/** Mutations that move tokens or spell them another way. */
final class Layout {
  private static final ImmutableMap<String, String> SYNONYMS =
      ImmutableMap.of(
          "{",
          "<%",
          "}",
          "%>",
          "[",
          "<:",
          "]",
          ":>",
          "#",
          "%:",
          "##",
          "%:%:",
          "&&",
          " and ",
          "!",
          " not ",
          "NULL",
          "0",
          "inline",
          "__inline__");

  private Layout() {}

  static Variant shiftLines(Target target) {
    Dice dice = target.dice();
    if (dice.chance(0.6)) {
      return target.insert(
          dice.chance(0.6) ? target.anyLine() : target.anyToken().start(),
          dice.word("{{$line breaks}}"));
    }
    int line = target.anyLine();
    return target.replace(Math.max(0, line - 1), line, " ");
  }

  static Variant shiftColumns(Target target) {
    Dice dice = target.dice();
    Source.Token token = target.anyToken();
    String text = target.source().text;
    int blank = token.start();
    while (blank > 0 && " \t".indexOf(text.charAt(blank - 1)) >= 0) {
      blank--;
    }
    Wording blanks = dice.word("{{$blanks}}");
    return dice.chance(0.3)
        ? target.insert(Math.max(0, target.anyLine() - 1), blanks)
        : target.replace(blank, token.start(), blanks);
  }

  static Variant continueLine(Target target) {
    Source source = target.source();
    Source.Token token =
        target.dice().pick(target.dice().chance(0.3) ? source.comments : source.tokens);
    return target.insert(
        target.dice().random().nextInt(token.start(), token.end() + 1),
        target.dice().word("{{$continuations}}"));
  }

  static Variant changeEncoding(Target target) {
    String text = target.source().text;
    int end = text.length();
    int line = target.anyLine();
    return switch (target.dice().random().nextInt(5)) {
      case 0 -> target.insert(0, target.dice().word("%ef%bb%bf"));
      case 1 -> target.replace(0, end, text.replace("\n", "\r\n"));
      case 2 ->
          target.replace(Math.max(0, line - 1), line, target.dice().word("{{%0d|%0d%0a|%0a%0d}}"));
      case 3 -> target.replace(text.stripTrailing().length(), end, "");
      default -> target.insert(end, target.dice().from("endings"));
    };
  }

  static Variant respell(Target target) {
    Source source = target.source();
    if (target.dice().chance(0.5)) {
      Source.Token number = target.dice().pick(source.tokens(Source.Type.NUMBER));
      return target.replace(number, target.around("numbers", source.of(number)));
    }
    Source.Token token =
        target
            .dice()
            .pick(
                source.tokens.stream()
                    .filter(any -> SYNONYMS.containsKey(source.of(any)))
                    .toList());
    return target.replace(token, Wording.fixed(SYNONYMS.getOrDefault(source.of(token), "")));
  }
}
