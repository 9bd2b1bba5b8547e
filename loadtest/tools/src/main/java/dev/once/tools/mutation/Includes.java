package dev.once.tools.mutation;

import dev.once.tools.differential.Script;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Mutations of which headers are read, and by what names. */
final class Includes {
  private static final Pattern HEADER = Pattern.compile("[<\"]([\\w./+-]+)[>\"]");

  private Includes() {}

  /** The range is that of the name and its delimiters. */
  private record Include(Source.Directive directive, int start, int end, String name) {}

  private static List<Include> all(Source source) {
    List<Include> includes = new ArrayList<>();
    for (Source.Directive directive : source.directives("include")) {
      Matcher header = HEADER.matcher(source.text).region(directive.start(), directive.end());
      if (header.find()) {
        includes.add(new Include(directive, header.start(), header.end(), header.group(1)));
      }
    }
    return includes;
  }

  static Variant respell(Target target) {
    Dice dice = target.dice();
    Include include = dice.pick(all(target.source()));
    String name = include.name;
    if (dice.chance(0.2)) {
      return target.replace(
          include.directive.start(), include.end, target.around("include directives", name));
    }
    List<String> names =
        new ArrayList<>(
            List.of(
                name,
                "./" + name,
                name.replaceFirst("/", "//"),
                name.replaceFirst("^([^/]+)/", "$1/../$1/")));
    Path directory = Path.of("/", target.file()).resolveSibling("");
    for (String file : target.files().keySet()) {
      if (file.endsWith("/" + name)) {
        names.add(directory.relativize(Path.of("/", file)).toString());
        names.add(Script.TOP + "/" + target.variant().checkout() + "/" + file);
      }
    }
    return target.replace(
        include.start,
        include.end,
        (dice.chance(0.6) ? "\"%s\"" : "<%s>").replace("%s", dice.pick(names)));
  }

  /** Swaps two, repeats one or drops one. */
  static Variant rearrange(Target target) {
    List<Include> includes = all(target.source());
    Include one = target.dice().pick(includes);
    Include other = target.dice().pick(includes);
    String text = target.source().text;
    String spelling = text.substring(one.start, one.end);
    return switch (target.dice().random().nextInt(3)) {
      case 0 ->
          target
              .after(target.replace(other.start, other.end, spelling))
              .replace(one.start, one.end, text.substring(other.start, other.end));
      case 1 ->
          target.insert(other.directive.end() + 1, Wording.fixed("#include " + spelling + "\n"));
      default -> target.replace(one.directive.start(), one.directive.end(), "");
    };
  }

  static Variant shadow(Target target) {
    String name =
        target
            .dice()
            .pick(
                all(target.source()).stream()
                    .filter(include -> !include.name.matches("[./].*|.*\\.\\..*"))
                    .toList())
            .name;
    return target.in(Recipe.FIRST + "/" + name).insert(0, target.around("shadows", name));
  }
}
