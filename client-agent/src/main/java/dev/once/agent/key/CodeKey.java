package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.code.LiveCode;
import dev.once.agent.preprocess.code.Trait;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.FileLayout;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.agent.preprocess.scan.Trail;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of the code key that stands for a unit's files. The project's own files count only for
 * what the compiler proper sees of them: the branches that were taken, and the macros that may be
 * used.
 */
final class CodeKey {
  /** They give the place of a caller, which may be in any file. */
  private static final List<String> PLACE_BUILTINS =
      List.of("__builtin_LINE", "__builtin_COLUMN", "__builtin_source_location");

  private final Unit unit;
  private final Location location;
  private final Closure closure;
  private final LiveCode code;
  private final SourceFiles sources;
  private final boolean wholeFiles;
  private final Map<String, Boolean> ofProject = new HashMap<>();
  private final StringBuilder macros = new StringBuilder();

  /** The inclusions in which the line and column of a token can show. */
  private final BitSet placed;

  CodeKey(Unit unit, Location location, Closure closure, LiveCode code, SourceFiles sources) {
    this.unit = unit;
    this.location = location;
    this.closure = closure;
    this.code = code;
    this.sources = sources;
    Invocation invocation = unit.invocation();
    wholeFiles =
        invocation.language().isAssembly()
            || invocation.has(Effect.EMBEDS_CHECKSUMS)
            || invocation.has(Effect.UNDESCRIBED)
            || unit.family().readsComments(unit);
    placed = code.inclusionsWith(Trait.LINE);
    placed.or(code.inclusionsWith(Trait.HIDES_GUARD));
    // After #line, moving one line can give it the number of another.
    code.renumberedInclusions().forEach(placed::set);
    if (showsEveryPlace(invocation)) {
      placed.set(0, closure.inclusions().size());
    }
  }

  /** Whatever shows a path may show a line with it. */
  private boolean showsEveryPlace(Invocation invocation) {
    return invocation.hasDebugInfo()
        || invocation.stage() == Stage.ASSEMBLY
        || invocation.has(Effect.EMBEDS_PATHS)
        || invocation.has(Effect.STACK_USAGE)
        || unit.toolchain().predefinedMacros().containsKey("__cpp_contracts")
        || Stream.concat(
                PLACE_BUILTINS.stream(),
                unit.family().wordsThatShowPaths(invocation.language()).stream())
            .anyMatch(code::mayUse);
  }

  /** What stands for a file in the list of inclusions. */
  ByteString contentOf(Inclusion inclusion) {
    return isWhole(inclusion) ? inclusion.file().digest() : ByteString.EMPTY;
  }

  private boolean isWhole(Inclusion inclusion) {
    return wholeFiles || !ofProject.computeIfAbsent(inclusion.name(), location::isOfProject);
  }

  void addTo(Hasher key) {
    for (Closure.Definition definition : closure.definitions()) {
      Macro macro = definition.macro();
      if (definition.inclusion() < 0 && matters(definition.name(), macro)) {
        key.add(definition.name()).add(macro == null ? "\n" : macro.definition());
      }
    }
    Trail trail = closure.trail();
    StringBuilder run = new StringBuilder();
    for (int visit = 0; visit < trail.size(); ) {
      int index = trail.inclusion(visit);
      Inclusion inclusion = closure.inclusions().get(index);
      FileLayout layout =
          isWhole(inclusion)
              ? null
              : sources.layout(inclusion, unit.toolchain().dialect(), placed.get(index));
      for (run.setLength(0); visit < trail.size() && trail.inclusion(visit) == index; visit++) {
        if (layout == null) {
          run.append(trail.segment(visit)).append(' ');
        } else {
          appendVisit(visit, layout, run);
        }
      }
      key.add(index)
          .add(inclusion.depth())
          .add(layout != null && placed.get(index))
          .add(run.toString());
    }
    key.add(-1);
  }

  private void appendVisit(int visit, FileLayout layout, StringBuilder run) {
    layout.appendSegment(closure.trail().segment(visit), run);
    Directive directive = closure.directiveAt(visit);
    if (directive == null
        || (directive.macro() == null && directive.type() != Directive.Keyword.UNDEF)) {
      return;
    }
    Macro macro = directive.macro();
    String name = macro == null ? directive.operands().get(0).text() : macro.name();
    if (matters(name, macro)) {
      layout.appendDefinition(directive, run);
    } else {
      String definition = macro == null ? "\n" : mayBeAttribute(macro) ? macro.definition() : "";
      macros.append(name).append(' ').append(definition.length()).append(':').append(definition);
    }
  }

  private static boolean mayBeAttribute(Macro macro) {
    return macro.definition().contains("[[") || macro.definition().contains("__attribute");
  }

  /** The compiler itself may look at the value of a reserved name. */
  private boolean matters(String name, @Nullable Macro macro) {
    return code.mayUse(name)
        || ((name.startsWith("__") || name.startsWith("_FORTIFY"))
            && (macro == null || !macro.definition().isBlank()));
  }

  /**
   * Diagnostics may suggest any macro by its name, and an attribute by a macro that stands for it.
   * Call it after {@link #addTo}.
   */
  ByteString digestOfOtherMacros() {
    return new Hasher("macros").add(macros.toString()).finish();
  }
}
