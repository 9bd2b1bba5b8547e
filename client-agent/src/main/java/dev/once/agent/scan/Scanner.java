package dev.once.agent.scan;

import dev.once.agent.inputs.InputFile;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Option;
import dev.once.agent.launcher.Runner;
import dev.once.agent.lex.Directive;
import dev.once.agent.lex.LexedFile;
import dev.once.agent.lex.ScanAbandoned;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import java.util.List;
import java.util.Optional;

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
  public Closure scan(Unit unit, Runner runner) {
    return scan(unit, runner, false);
  }

  public Closure scan(Unit unit, Runner runner, boolean keepSteps) {
    Optional<Option> beyond = unit.invocation().last(Effect.BEYOND_SCANNER);
    if (beyond.isPresent()) {
      throw new ScanAbandoned(String.join(" ", beyond.get().words()));
    }
    if (!unit.invocation().language().needsPreprocessing()) {
      return alone(unit);
    }
    if (unit.toolchain().isWrapped()) {
      throw new ScanAbandoned(unit.call().program() + " is a wrapper");
    }
    for (int round = 0; round < MAX_ROUNDS; round++) {
      DirectiveWalk walk = new DirectiveWalk(unit, sources, keepSteps);
      try {
        Closure closure = walk.walk();
        if (walk.questions().isEmpty()) {
          return closure;
        }
      } catch (ScanAbandoned e) {
        if (walk.questions().isEmpty()) {
          throw new ScanAbandoned(walk.place() + ": " + e.cause());
        }
      }
      unit.toolchain().learn(List.copyOf(walk.questions()), unit.call(), runner);
    }
    throw new ScanAbandoned("more than " + MAX_ROUNDS + " rounds of questions for the compiler");
  }

  /**
   * Of a unit's first {@code count} leading includes, how many do nothing when they come again
   * after all of those. 0 if the files are no longer those of {@code scanned}.
   */
  public int countSuppressed(Unit unit, Closure scanned, int count) {
    try {
      DirectiveWalk walk = new DirectiveWalk(unit, sources, false);
      int suppressed = walk.countSuppressed(count);
      LeadingInclude last = scanned.leadingIncludes().get(count - 1);
      Closure again = walk.closure();
      boolean same =
          again.inclusions().stream()
                  .limit(last.end())
                  .toList()
                  .equals(scanned.inclusions().subList(0, last.end()))
              && again.lookups().stream()
                  .limit(last.lookups())
                  .toList()
                  .equals(scanned.lookups().subList(0, last.lookups()));
      return same && walk.questions().isEmpty() ? suppressed : 0;
    } catch (ScanAbandoned e) {
      return 0;
    }
  }

  /** Input that has been preprocessed includes nothing, as long as it has no live directives. */
  private Closure alone(Unit unit) {
    String name = unit.invocation().source();
    InputFile file = unit.files().file(name);
    LexedFile content = sources.lex(file, unit.toolchain().dialect());
    Closure closure = new Closure();
    if (!unit.invocation().language().isAssembly()) {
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
