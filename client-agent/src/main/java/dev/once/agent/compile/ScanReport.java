package dev.once.agent.compile;

import dev.once.agent.launcher.Runner;
import dev.once.agent.lex.ScanAbandoned;
import dev.once.agent.scan.Closure;
import dev.once.agent.scan.ScanCheck;
import dev.once.agent.scan.Scanner;
import dev.once.agent.scan.Unit;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What {@code once scan} shows. All text is raw.
 *
 * @param abandoned why the compiler's {@code -E} had to supply the files
 */
public record ScanReport(
    Set<String> files, Optional<String> abandoned, Optional<String> disagreement) {
  static ScanReport of(Unit unit, Scanner scanner, Runner runner, boolean check) {
    try {
      Closure closure = scanner.scan(unit, runner);
      Optional<String> disagreement =
          check
              ? ScanCheck.findDisagreement(unit, closure, Preprocessing.plain(unit, runner).text())
              : Optional.empty();
      return new ScanReport(
          closure.dependencies(unit.toolchain().isClang()), Optional.empty(), disagreement);
    } catch (ScanAbandoned e) {
      Set<String> files = new LinkedHashSet<>(List.of(unit.invocation().source()));
      files.addAll(Preprocessing.plain(unit, runner).text().entries());
      return new ScanReport(files, Optional.of(e.cause()), Optional.empty());
    }
  }
}
