package dev.once.agent.key;

import dev.once.agent.preprocess.prune.Pruning;
import dev.once.agent.family.Unit;
import java.util.Map;
import dev.once.agent.preprocess.lex.Macro;
import java.util.Optional;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.FileLayout;
import java.util.function.Function;
import java.util.HashMap;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.call.Hasher;
import com.google.protobuf.ByteString;
/**
 * The part of the pruned key that stands for a C unit's files: the declarations that are kept, and
 * what {@code -E} forgets but a compile may heed after its front end. The front end itself is asked
 * before each hit.
 */
public final class PrunedKey {
  private PrunedKey() {}

  /** Only the project's own files are pruned, since the others are keyed whole. */
  public static Optional<String> keptOf(
      Unit unit, Location location, PreprocessedText text, Pruning.Library library) {
    Map<String, Boolean> ofProject = new HashMap<>();
    return Pruning.of(
        text,
        unit.toolchain().dialect(),
        name -> ofProject.computeIfAbsent(name, location::isOfProject),
        library);
  }

  /** A file has no layout if it is keyed whole. */
  static ByteString digest(
      String kept, Closure closure, Function<Inclusion, Optional<FileLayout>> layouts) {
    Hasher key = new Hasher("pruned code").add(kept);
    for (Closure.Definition definition : closure.definitions()) {
      Macro macro = definition.macro();
      if (definition.inclusion() < 0 && macro != null && outlastsPreprocessing(macro)) {
        key.add(macro.name()).add(macro.definition());
      }
    }
    StringBuilder forgotten = new StringBuilder();
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      int segment = closure.trail().segment(visit);
      Inclusion inclusion = closure.inclusionAt(visit);
      Optional<FileLayout> layout = layouts.apply(inclusion);
      if (layout.isEmpty()) {
        if (segment == 0) {
          key.add(forgotten.length()).add(inclusion.file().digest());
        }
        forgotten.append(segment).append(' ');
        continue;
      }
      if (layout.get().hasTellingSpacing()) {
        layout.get().appendSegment(segment, forgotten);
      }
      Directive directive = closure.directiveAt(visit);
      if (directive != null && outlastsPreprocessing(directive, inclusion)) {
        layout.get().appendDefinition(directive, forgotten);
      }
    }
    return key.add(forgotten.toString()).finish();
  }

  private static boolean outlastsPreprocessing(Directive directive, Inclusion file) {
    Macro macro = directive.macro();
    return macro != null
        && outlastsPreprocessing(macro)
        && !file.content().guard().equals(Optional.of(macro.name()));
  }

  /** A reserved name may mean something to the compiler itself. */
  private static boolean outlastsPreprocessing(Macro macro) {
    return macro.name().startsWith("_") || FileLayout.marksFallThrough(macro);
  }
}
