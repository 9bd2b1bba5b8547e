package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Token;
import java.util.List;
import java.util.Map;

/** Macros with no compiler behind them. */
public final class Macros {
  private Macros() {}

  public static MacroContext context(Dialect dialect, List<String> definitions) {
    MacroTable macros = new MacroTable(Map.of());
    definitions.forEach(definition -> macros.define(Macro.parse(definition, dialect)));
    Builtins none =
        new Builtins() {
          @Override
          public boolean isBuiltin(String name) {
            return false;
          }

          @Override
          public Token expand(String name, Expander rest) {
            throw new AssertionError(name);
          }
        };
    return new MacroContext(macros, none, dialect);
  }
}
