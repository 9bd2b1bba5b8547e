package dev.once.agent.preprocess.scan;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the files that a unit includes, without running the preprocessor. */
public final class Scanner {
  /**
   * A round asks the compiler every question that the last pass met. Real units take up to five.
   */
  private static final int MAX_ROUNDS = 30;

  private final SourceFiles sources;

  public Scanner(SourceFiles sources) {
    this.sources = sources;
  }

  /** Throws {@link ScanAbandoned} if only the compiler can tell. */
  public Closure scan(ScanInput unit) {
    return scan(unit, false);
  }

  public Closure scan(ScanInput unit, boolean keepSteps) {
    if (unit.invocation().has(Effect.BEYOND_SCANNER)) {
      throw new ScanAbandoned(
          unit.invocation()
              .last(Effect.BEYOND_SCANNER)
              .map(option -> String.join(" ", option.words()))
              .orElse("the target's rules for finding headers"));
    }
    if (!unit.invocation().language().needsPreprocessing()) {
      return alone(unit);
    }
    unit.compiler().requireScannable();
    SearchPath path = unit.compiler().searchPath();
    for (int round = 0; round < MAX_ROUNDS; round++) {
      DirectiveWalk walk = new DirectiveWalk(unit, path, sources, keepSteps, true);
      OptionPragmas pragmas = walk.closure().optionPragmas();
      try {
        walk.walk();
      } catch (ScanAbandoned e) {
        if (walk.questions().isEmpty() && !pragmas.areUnanswered()) {
          throw new ScanAbandoned(walk.position() + ": " + e.cause());
        }
      }
      if (!walk.questions().isEmpty()) {
        unit.compiler().learn(List.copyOf(walk.questions()));
      } else if (pragmas.areUnanswered()) {
        pragmas.ask(unit.compiler());
      } else {
        if (pragmas.changeMacros()) {
          compareWithPreprocessor(unit, walk, new DirectiveWalk(unit, path, sources, false, false));
        }
        return walk.closure();
      }
    }
    throw new ScanAbandoned("more than " + MAX_ROUNDS + " rounds of questions for the compiler");
  }

  /** Walks the unit again as {@code -E} does, ignoring the pragmas that change macros. */
  private static void compareWithPreprocessor(
      ScanInput unit, DirectiveWalk compiled, DirectiveWalk plain) {
    boolean same;
    try {
      Closure one = compiled.closure();
      Closure other = plain.walk();
      same =
          plain.questions().isEmpty()
              && one.inclusions().equals(other.inclusions())
              && one.hasIncludes().equals(other.hasIncludes())
              && codeAndPragmas(one).equals(codeAndPragmas(other))
              && withoutFlags(one, other).equals(withoutFlags(other, one));
    } catch (ScanAbandoned e) {
      same = false;
    }
    if (!same && unit.invocation().stage() == Stage.PREPROCESSED) {
      throw new ScanAbandoned("whether -E obeys #pragma GCC target depends on the version");
    }
    compiled
        .closure()
        .optionPragmas()
        .compareWithPreprocessor(plain.closure().optionPragmas(), same);
  }

  /** Where the code and the other pragmas that were reached stand. */
  private static List<List<Integer>> codeAndPragmas(Closure closure) {
    List<List<Integer>> positions = new ArrayList<>();
    Trail trail = closure.trail();
    for (int visit = 0; visit < trail.size(); visit++) {
      List<Token> pragma = closure.pragmaAt(visit);
      if (closure.hasCodeAt(visit) || (!pragma.isEmpty() && OptionPragmas.in(pragma).isEmpty())) {
        positions.add(List.of(trail.inclusion(visit), trail.segment(visit)));
      }
    }
    return positions;
  }

  /** The definitions, less those of macros that are always empty, and so can bring in no code. */
  private static List<Closure.Definition> withoutFlags(Closure closure, Closure other) {
    Map<String, Boolean> isFlag = new HashMap<>();
    Stream.concat(closure.definitions().stream(), other.definitions().stream())
        .map(Closure.Definition::macro)
        .filter(Objects::nonNull)
        .forEach(
            macro -> isFlag.merge(macro.name(), macro.definition().isBlank(), Boolean::logicalAnd));
    return closure.definitions().stream()
        .filter(
            definition ->
                definition.inclusion() >= 0 && !isFlag.getOrDefault(definition.name(), false))
        .toList();
  }

  /**
   * Of a unit's first {@code count} leading includes, how many do nothing when they come again
   * after all of those. 0 if the files are no longer those of {@code scanned}.
   */
  public int countSuppressed(ScanInput unit, Closure scanned, int count) {
    try {
      DirectiveWalk walk =
          new DirectiveWalk(unit, unit.compiler().searchPath(), sources, false, true);
      int suppressed = walk.countSuppressed(count);
      LeadingInclude last = scanned.leadingIncludes().get(count - 1);
      Closure again = walk.closure();
      boolean same =
          again.inclusions().stream()
                  .limit(last.end())
                  .toList()
                  .equals(scanned.inclusions().subList(0, last.end()))
              && again.hasIncludes().stream()
                  .limit(last.hasIncludes())
                  .toList()
                  .equals(scanned.hasIncludes().subList(0, last.hasIncludes()));
      return same && walk.questions().isEmpty() ? suppressed : 0;
    } catch (ScanAbandoned e) {
      return 0;
    }
  }

  /**
   * The scan of a unit that is given includes of these operands first, unless it raises new
   * questions.
   */
  public Optional<Closure> scanAfter(ScanInput unit, List<String> headers) {
    try {
      DirectiveWalk walk =
          new DirectiveWalk(unit, unit.compiler().searchPath(), sources, false, true);
      return Optional.of(walk.walkAfter(headers))
          .filter(
              closure -> walk.questions().isEmpty() && !closure.optionPragmas().areUnanswered());
    } catch (ScanAbandoned e) {
      return Optional.empty();
    }
  }

  /** Input that has been preprocessed includes nothing, as long as it has no live directives. */
  private Closure alone(ScanInput unit) {
    String name = unit.invocation().source();
    InputFile file = unit.files().file(name);
    LexedFile content = sources.lex(file, unit.compiler().dialect());
    Closure closure = new Closure();
    if (!unit.invocation().language().isAssembly()
        && unit.invocation().language() != Language.PRECOMPILED_MODULE) {
      for (Directive directive : content.directives()) {
        switch (directive.type()) {
          case LINE, LINE_MARKER ->
              LineMarkers.fileNamedIn(directive.operands()).ifPresent(closure.lineFiles()::add);
          case PRAGMA, CODE, DEFINE, UNDEF -> {}
          default ->
              throw new Bypass(Reason.UNSUPPORTED_INPUT, name + " is not fully preprocessed");
        }
      }
    }
    closure
        .inclusions()
        .add(new Inclusion(name, file, content, Inclusion.Outcome.ENTERED, false, 0, 0, false));
    closure.sites().add(new Closure.Site(0, 0, "", 0));
    return closure;
  }
}
