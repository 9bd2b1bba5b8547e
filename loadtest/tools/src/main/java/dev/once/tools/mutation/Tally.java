package dev.once.tools.mutation;

import dev.once.tools.compare.Compiler;
import java.io.PrintWriter;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** The outcomes of a run, by compiler, by corpus and by kind of mutation. */
final class Tally {
  private final Map<String, Outcome> byCompiler = new LinkedHashMap<>();
  private final Map<Corpus, Outcome> byCorpus = new EnumMap<>(Corpus.class);
  private final Map<Kind, Outcome> byKind = new EnumMap<>(Kind.class);

  synchronized void add(Recipe recipe, Kind kind, Outcome outcome) {
    byCompiler.merge(recipe.compiler().name(), outcome, Outcome::plus);
    byCorpus.merge(recipe.unit().corpus(), outcome, Outcome::plus);
    byKind.merge(kind, outcome, Outcome::plus);
  }

  synchronized Outcome of(Compiler compiler) {
    return byCompiler.getOrDefault(compiler.name(), Outcome.NONE);
  }

  synchronized void print(PrintWriter out) {
    print(out, "compiler", byCompiler);
    print(out, "corpus", byCorpus);
    print(out, "mutation", byKind);
  }

  private static void print(PrintWriter out, String heading, Map<?, Outcome> rows) {
    out.printf("%n%-28s %s%n", heading, Outcome.HEADINGS);
    rows.forEach((name, outcome) -> out.printf("%-28s %s%n", name, outcome.row()));
  }
}
