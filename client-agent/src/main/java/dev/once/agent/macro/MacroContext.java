package dev.once.agent.macro;

import dev.once.agent.lex.Dialect;
import dev.once.agent.lex.ScanAbandoned;

/** What the expansions of one unit share, including a limit on their work. */
public final class MacroContext {
  /** About a second of work. Boost.Preprocessor's heaviest headers take a tenth of it. */
  private static final long MAX_STEPS = 20_000_000;

  /** Bounds recursion, in macro arguments and in expressions. */
  static final int MAX_NESTING = 400;

  final MacroTable macros;
  final Builtins builtins;
  final Dialect dialect;
  private long steps;

  public MacroContext(MacroTable macros, Builtins builtins, Dialect dialect) {
    this.macros = macros;
    this.builtins = builtins;
    this.dialect = dialect;
  }

  public boolean isDefined(String name) {
    return macros.get(name) != null || builtins.isBuiltin(name);
  }

  /** Counts tokens, characters or directives against the limit. */
  public void spend(int amount) {
    steps += amount;
    if (steps > MAX_STEPS) {
      throw new ScanAbandoned("more than " + MAX_STEPS + " steps");
    }
  }
}
