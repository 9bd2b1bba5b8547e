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

  /** Those that are kept for one condition. {@code stddef.h} is included in about as many ways. */
  private static final int MAX_VERDICTS = 6;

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
    Verdict known = findVerdict(file, index);
    return known != null
        ? known.isTrue()
        : reach(file, index, () -> Condition.isTrue(file.directives().get(index).operands(), this));
  }

  /**
   * Likewise for any question about the directive that looks up macros only through this context.
   */
  public boolean decide(LexedFile file, int index, BooleanSupplier question) {
    Verdict known = findVerdict(file, index);
    return known != null ? known.isTrue() : reach(file, index, question);
  }

  private @Nullable Verdict findVerdict(LexedFile file, int index) {
    for (Verdict known = file.verdict(index); known != null; known = known.earlier()) {
      if (holds(known)) {
        spend(known.steps());
        return known;
      }
    }
    return null;
  }

  private boolean reach(LexedFile file, int index, BooleanSupplier question) {
    long before = steps;
    premises = new ArrayList<>();
    boolean isTrue = question.getAsBoolean();
    if (premises != null) {
      file.setVerdict(
          index,
          new Verdict(isTrue, List.copyOf(premises), steps - before, file.verdict(index))
              .latest(MAX_VERDICTS));
    }
    premises = null;
    return isTrue;
  }

  private boolean holds(Verdict verdict) {
    List<Verdict.Premise> all = verdict.premises();
    for (int i = 0; i < all.size(); i++) {
      if (!holds(all.get(i))) {
        return false;
      }
    }
    return true;
  }

  /** Each unit parses the macros of its command line anew, so spelling counts too. */
  @SuppressWarnings("ReferenceEquality") // Mostly it is the very same definition.
  private boolean holds(Verdict.Premise premise) {
    Macro now = macros.get(premise.name(), premise.hash());
    Macro then = premise.macro();
    if (now == null || then == null) {
      return now == then && isBuiltin(premise.name()) == premise.builtin();
    }
    return now == then || now.isSpeltAs(then);
  }

  @Nullable Macro macro(String name) {
    int hash = name.hashCode();
    Macro macro = macros.get(name, hash);
    if (premises != null && !isAmong(premises, name, hash)) {
      premises.add(new Verdict.Premise(name, hash, macro, isBuiltin(name)));
      premises = premises.size() > MAX_PREMISES ? null : premises;
    }
    return macro;
  }

  private static boolean isAmong(List<Verdict.Premise> premises, String name, int hash) {
    for (int i = 0; i < premises.size(); i++) {
      if (premises.get(i).hash() == hash && premises.get(i).name().equals(name)) {
        return true;
      }
    }
    return false;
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
