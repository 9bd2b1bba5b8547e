package dev.once.agent.key;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.primitives.Ints;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.FileLayout;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.prune.Pruning;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.Trail;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * The part of the pruned key that stands for a C unit's files: the declarations that are kept, and
 * what {@code -E} forgets but a compile may heed after its front end. The front end itself is asked
 * before each hit.
 */
public final class PrunedKey {
  private static final Splitter BETWEEN_WORDS =
      Splitter.on(
              CharMatcher.forPredicate(
                      c -> c < 0x80 && c != '_' && c != '$' && !Character.isLetterOrDigit(c))
                  .precomputed())
          .omitEmptyStrings();

  private PrunedKey() {}

  /** Only the project's own files are pruned, since the others are keyed whole. */
  public static Optional<Pruning.Kept> keptOf(
      Unit unit, Location location, PreprocessedText text, Pruning.Library library) {
    Map<String, Boolean> ofProject = new HashMap<>();
    return Pruning.of(
        text,
        unit.toolchain().dialect(),
        name -> ofProject.computeIfAbsent(name, location::isOfProject),
        library);
  }

  /**
   * Comments, and which tokens came from which macro, can show in a function's code and in the
   * warnings that follow the front end. So the source counts as in the code key, the kept functions
   * of headers count as they are written, and so do the macros that either may use.
   *
   * @param layouts gives none for a file that is keyed whole
   */
  static ByteString digest(
      Pruning.Kept kept,
      Unit unit,
      Closure closure,
      Function<Inclusion, Optional<FileLayout>> layouts) {
    Hasher key = new Hasher("pruned code").add(kept.text());
    Trail trail = closure.trail();
    Vocabulary words =
        Vocabulary.of(
            closure,
            unit.toolchain().predefinedMacros().values(),
            // After #line no passage can be found, and the file is keyed whole.
            visit ->
                trail.inclusion(visit) == 0
                    || closure.inclusionAt(visit).content().renumbersLines(),
            addPassages(key, kept, closure));
    for (Closure.Definition definition : closure.definitions()) {
      Macro macro = definition.macro();
      if (definition.inclusion() < 0 && CodeKey.matters(definition.name(), words)) {
        key.add(definition.name()).add(macro == null ? "\n" : macro.definition());
      }
    }
    StringBuilder forgotten = new StringBuilder();
    for (int visit = 0; visit < trail.size(); visit++) {
      Inclusion inclusion = closure.inclusionAt(visit);
      Optional<FileLayout> layout = layouts.apply(inclusion);
      if (layout.isEmpty()) {
        if (trail.segment(visit) == 0) {
          key.add(forgotten.length()).add(inclusion.file().digest());
        }
        forgotten.append(trail.segment(visit)).append(' ');
        continue;
      }
      if (trail.inclusion(visit) == 0) {
        layout.get().appendSegment(trail.segment(visit), forgotten);
      }
      Directive directive = closure.directiveAt(visit);
      if (directive != null
          && CodeKey.macroOf(directive)
              .filter(name -> CodeKey.matters(name, words))
              .filter(
                  name ->
                      words.mentions(name)
                          || !inclusion.content().guard().equals(Optional.of(name)))
              .isPresent()) {
        layout.get().appendDefinition(directive, forgotten);
      }
    }
    return key.add(forgotten.toString()).finish();
  }

  /** Returns their words. */
  private static Set<String> addPassages(Hasher key, Pruning.Kept kept, Closure closure) {
    Map<String, Inclusion> headers = new HashMap<>();
    closure.inclusions().stream().skip(1).forEach(one -> headers.putIfAbsent(one.name(), one));
    Map<String, List<String>> lines = new HashMap<>();
    Set<String> words = new HashSet<>();
    for (Pruning.Passage passage : kept.passages()) {
      Inclusion header = headers.get(passage.file());
      if (header == null) {
        continue;
      }
      List<String> all =
          lines.computeIfAbsent(
              passage.file(), unused -> RawText.of(header.file().read()).lines().toList());
      String written =
          String.join(
                  "\n", all.subList(clamp(passage.firstLine(), all), clamp(passage.endLine(), all)))
              .stripTrailing();
      key.add(written);
      BETWEEN_WORDS.split(written.replace("\\\n", "")).forEach(words::add);
    }
    return words;
  }

  private static int clamp(int line, List<String> lines) {
    return Ints.constrainToRange(line - 1, 0, lines.size());
  }
}
