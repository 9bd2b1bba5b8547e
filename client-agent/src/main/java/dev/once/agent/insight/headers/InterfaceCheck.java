package dev.once.agent.insight.headers;

import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.scan.Closure;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * GCC's {@code #pragma interface}, where no unit has the {@code #pragma implementation} that goes
 * with it.
 */
final class InterfaceCheck implements Check {
  private final Map<String, Warning> interfaces = new HashMap<>();
  private final Set<String> implemented = new HashSet<>();

  @Override
  public void see(ScannedUnit unit) {
    for (Closure.Step step : unit.closure().steps()) {
      if (Guards.isPragma(step.directive(), "implementation")) {
        implemented.add(subject(unit, step));
      } else if (Guards.isPragma(step.directive(), "interface")
          && !unit.inclusion(step.inclusion()).system()) {
        interfaces.putIfAbsent(
            subject(unit, step),
            new Warning(
                unit.path(step.inclusion()),
                step.directive().line(),
                "pragma-interface",
                "no unit has the #pragma implementation for this #pragma interface, so its inline functions and virtual tables are emitted nowhere"));
      }
    }
  }

  /**
   * They are matched by the name that they give, or else their file's, without directory or
   * extension.
   */
  private static String subject(ScannedUnit unit, Closure.Step step) {
    String name =
        step.directive().operands().stream()
            .map(token -> token.text())
            .filter(text -> text.startsWith("\"") && text.length() > 1)
            .map(Escapes::content)
            .findFirst()
            .orElse(unit.path(step.inclusion()));
    return PathNames.withExtension(PathNames.baseName(name), "");
  }

  @Override
  public Stream<Warning> warnings() {
    return interfaces.entrySet().stream()
        .filter(pragma -> !implemented.contains(pragma.getKey()))
        .map(Map.Entry::getValue);
  }
}
