package dev.once.tools.mutation;

import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;

/** What one mutation works on: a variant, and one of its files. */
record Target(
    Dice dice,
    Recipe recipe,
    NavigableMap<String, Source> files,
    VariableNames names,
    Variant variant,
    String file) {
  Source source() {
    return Objects.requireNonNull(files.get(file));
  }

  Target in(String other) {
    return new Target(dice, recipe, files, names, variant, other);
  }

  Target inUnit() {
    return in(dice.pick(recipe.unit().sources().keySet().asList()));
  }

  /** Stays in its file if that is a header. */
  Target inHeader() {
    List<String> headers =
        files.keySet().stream().filter(name -> !recipe.unit().sources().containsKey(name)).toList();
    return headers.contains(file) ? this : in(dice.pick(headers));
  }

  /** Favours the files in which an edit is likely to show. */
  Target inAnyFile() {
    List<String> edited =
        variant.splices().stream().map(Splice::file).filter(files::containsKey).toList();
    if (dice.chance(0.3)) {
      return inUnit();
    }
    return in(
        dice.pick(!edited.isEmpty() && dice.chance(0.3) ? edited : List.copyOf(files.keySet())));
  }

  /** For a second edit of the same file. */
  Target after(Variant edited) {
    return new Target(dice, recipe, files, names, edited, file);
  }

  Variant replace(int start, int end, Wording wording) {
    return variant.with(new Splice(file, start, end, wording));
  }

  Variant replace(int start, int end, String text) {
    return replace(start, end, Wording.fixed(text));
  }

  Variant replace(Source.Token token, Wording wording) {
    return replace(token.start(), token.end(), wording);
  }

  Variant insert(int at, Wording wording) {
    return replace(at, at, wording);
  }

  int anyLine() {
    return dice.pick(source().lines);
  }

  Source.Token anyToken() {
    return dice.pick(source().tokens);
  }

  /** Words a line of a section, in which "%S" stands for some text that is taken as it is. */
  Wording around(String section, String text) {
    StringBuilder escaped = new StringBuilder();
    text.chars().forEach(c -> escaped.append("%%%02x".formatted(c)));
    return dice.word(dice.pick(Wording.templates(section)).replace("%S", escaped));
  }
}
