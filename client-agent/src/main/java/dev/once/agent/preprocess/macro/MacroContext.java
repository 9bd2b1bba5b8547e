package dev.once.agent.preprocess.macro;

import dev.once.agent.call.WorkingMemory;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What the expansions of one unit share, including a limit on their work. */
public final class MacroContext {
  /**
   * About a second of work. Boost.Preprocessor's heaviest headers take a tenth of it. A step can
   * leave a token in a list, so a small heap allows fewer.
   */
  private static final long MAX_STEPS = Math.min(20_000_000, WorkingMemory.BUDGET / 12);

  /** Bounds recursion, in macro arguments and in expressions. */
  static final int MAX_NESTING = 400;

  /** A condition that looks up more names than this is evaluated each time. */
  private static final int MAX_PREMISES = 32;

  final Dialect dialect;
  private final MacroTable macros;
  private final Builtins builtins;
  private long steps;

  /** Those of the condition that is being evaluated, for as long as macros alone decide it. */
  private @Nullable List<Verdict.Premise> premises;

  public MacroContext(MacroTable macros, Builtins builtins, Dialect dialect) {
    this.macros = macros;
    this.builtins = builtins;
    this.dialect = dialect;
  }

  public boolean isDefined(String name) {
    return macro(name) != null || isBuiltin(name);
  }

  /**
   * Evaluates the condition of one of a file's directives, unless an earlier verdict still holds.
   */
  public boolean isTrue(LexedFile file, int index) {
    return decide(
        file, index, () -> Condition.isTrue(file.directives().get(index).operands(), this));
  }

  /**
   * Likewise for any question about the directive that looks up macros only through this context.
   */
  public boolean decide(LexedFile file, int index, BooleanSupplier question) {
    Verdict known = file.verdict(index);
    if (known != null && holds(known)) {
      spend(known.steps());
      return known.isTrue();
    }
    long before = steps;
    premises = new ArrayList<>();
    boolean isTrue = question.getAsBoolean();
    if (premises != null) {
      file.setVerdict(index, new Verdict(isTrue, List.copyOf(premises), steps - before));
    }
    premises = null;
    return isTrue;
  }

  @SuppressWarnings("ReferenceEquality") // The very same definition.
  private boolean holds(Verdict verdict) {
    for (Verdict.Premise premise : verdict.premises()) {
      Macro macro = macros.get(premise.name());
      if (macro != premise.macro()
          || (macro == null && isBuiltin(premise.name()) != premise.builtin())) {
        return false;
      }
    }
    return true;
  }

  @Nullable Macro macro(String name) {
    Macro macro = macros.get(name);
    if (premises != null && premises.size() < MAX_PREMISES) {
      premises.add(new Verdict.Premise(name, macro, isBuiltin(name)));
    } else {
      premises = null;
    }
    return macro;
  }

  boolean isBuiltin(String name) {
    return builtins.isBuiltin(name);
  }

  /** Its value can depend on the compiler, the place or the disk. */
  Token expandBuiltin(String name, Expander rest) {
    premises = null;
    return builtins.expand(name, rest);
  }

  /** Counts tokens, characters or directives against the limit. */
  public void spend(long amount) {
    steps += amount;
    if (steps > MAX_STEPS) {
      throw new ScanAbandoned("more than " + MAX_STEPS + " steps");
    }
  }
}
