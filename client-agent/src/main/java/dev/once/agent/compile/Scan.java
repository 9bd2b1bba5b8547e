package dev.once.agent.compile;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.Runner;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.ScanSummary;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.ScanCheck;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.Scanner;
import java.util.ArrayList;
import java.util.List;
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

  /** Throws if the compiler has read other files than the scan, or in another order. */
  void requireAgreement(Unit unit, PreprocessorRun run, Runner runner) throws ScanFailure {
    ScanInput input = unit.forScan(runner);
    Optional<String> disagreement = ScanCheck.findDisagreement(input, closure, run.text());
    if (disagreement.isPresent() && pch.isPresent()) {
      throw new ScanFailure(Counter.SCANS_ABANDONED, "with its PCH, " + disagreement.get());
    }
    if (disagreement.isPresent()) {
      // An edit since the scan explains it, and says nothing against the scanner.
      boolean edited = unit.files().findChange().isPresent();
      throw new ScanFailure(
          edited ? Counter.SCANS_ABANDONED : Counter.SCAN_DISAGREEMENTS, disagreement.get());
    }
    closure.optionPragmas().requireAllMet(run.text(), input);
  }

  /**
   * Throws {@link Bypass} if a compile has read a file that neither the scan, the PCH nor an option
   * accounts for.
   */
  void requireCovers(Unit unit, List<String> read, Runner runner) {
    List<FileStatus.Identity> keyed = new ArrayList<>(pch.map(PchUse::covered).orElse(List.of()));
    keyed.addAll(unit.filesOfOptions());
    ScanCheck.requireScanned(unit.forScan(runner), closure, keyed, read);
  }
}
