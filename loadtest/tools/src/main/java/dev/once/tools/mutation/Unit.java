package dev.once.tools.mutation;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import java.util.List;
import java.util.Locale;

/**
 * An entry of units.txt.
 *
 * @param code the source's text, or nothing if the corpus has the file
 */
record Unit(
    Corpus corpus, int weight, String drivers, String source, List<String> options, String code) {
  static final ImmutableList<Unit> ALL =
      Sections.of("units.txt").entrySet().stream()
          .map(section -> parse(section.getKey(), section.getValue()))
          .collect(ImmutableList.toImmutableList());

  private static Unit parse(String title, String code) {
    List<String> words = Splitter.on(' ').splitToList(title);
    return new Unit(
        Corpus.valueOf(words.get(0).toUpperCase(Locale.ROOT)),
        Integer.parseInt(words.get(1)),
        words.get(2),
        words.get(3),
        words.subList(4, words.size()),
        code);
  }

  boolean suits(Compiler compiler) {
    return drivers.equals("any")
        || drivers.equals(compiler.form() == Form.MICROSOFT ? "cl" : "gnu");
  }

  boolean isCxx() {
    return !source.endsWith(".c");
  }

  boolean isModule() {
    return corpus == Corpus.MODULES;
  }

  /** The files that are compiled, in order, each with its text as in {@link #code}. */
  ImmutableMap<String, String> sources() {
    int importer = code.indexOf("import m;");
    return isModule()
        ? ImmutableMap.of(
            source,
            code.substring(0, importer),
            source.replace(".cppm", "-user.cc"),
            code.substring(importer))
        : ImmutableMap.of(source, code);
  }
}
