package dev.once.agent.compile;

import dev.once.agent.call.Runner;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.ScanCheck;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.Scanner;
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
      ScanInput input = unit.forScan(runner);
      Closure closure = scanner.scan(input);
      Optional<String> disagreement =
          check
              ? ScanCheck.findDisagreement(
                  input, closure, unit.preprocess(PreprocessorRun.Kind.PLAIN, runner).text())
              : Optional.empty();
      return new ScanReport(closure.dependencies(unit.scanRules()), Optional.empty(), disagreement);
    } catch (ScanAbandoned e) {
      Set<String> files = new LinkedHashSet<>(List.of(unit.invocation().source()));
      files.addAll(unit.preprocess(PreprocessorRun.Kind.PLAIN, runner).text().entries());
      return new ScanReport(files, Optional.of(e.cause()), Optional.empty());
    }
  }
}
