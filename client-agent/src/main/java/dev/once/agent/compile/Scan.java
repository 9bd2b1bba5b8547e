package dev.once.agent.compile;

import dev.once.agent.call.Runner;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Unit;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.ScanSummary;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.Scanner;
import java.util.Optional;

/**
 * What the scan of a unit has found, and the keys that follow from that alone.
 *
 * @param pch the build's own, if the unit may load one
 */
record Scan(Closure closure, ScanSummary summary, Optional<PchUse> pch, KeySet keys) {
  /** Throws {@link ScanAbandoned} if only the compiler can tell. */
  static Scan of(Plan plan, Scanner scanner, Runner runner) {
    Unit unit = plan.unit();
    Closure closure = scanner.scan(unit.forScan(runner));
    unit.family()
        .modules()
        .layoutOf(unit)
        .ifPresent(
            layout ->
                layout.requireNoHeaderUnits(
                    closure.inclusions().stream().skip(1).map(Inclusion::name).toList()));
    Optional<PchUse> pch = unit.identifyPchs(closure.precompiled());
    ScanSummary summary = plan.keys().summarise(closure);
    return new Scan(closure, summary, pch, plan.keys().content(summary, pch));
  }
}
