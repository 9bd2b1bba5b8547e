package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Tiers;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Files a result that was compiled without a preview under its code key too. It holds only the
 * call, and plans and scans that afresh, so thousands can wait in little memory.
 */
final class Filing {
  /** All that is needed to plan a call again. */
  record Planning(Compiles shared, CacheDirectory directory, Call call, Settings settings) {}

  /** What the compiler has shown of a unit that has these {@code content} keys. */
  private record Vouched(KeySet content, KeySet code, Binding binding) {}

  private final Planning planning;
  private final Tiers tiers;
  private final CompletableFuture<Optional<Vouched>> vouched = new CompletableFuture<>();

  Filing(Planning planning, Tiers tiers) {
    this.planning = planning;
    this.tiers = tiers;
  }

  /** Runs the compiler's preprocessor, from the agent. */
  void preview() {
    try {
      vouched.complete(ask());
    } catch (ScanAbandoned | ScanFailure | Bypass e) {
      // The files may be gone by now. The next miss of a like unit has a preview, and files that.
    } finally {
      vouched.complete(Optional.empty());
    }
  }

  private Optional<Vouched> ask() throws ScanFailure {
    Compiles shared = planning.shared();
    AutoPchs pchs = shared.autoPchs(planning.directory());
    Runner runner = pchs.runnerFor(planning.call());
    Plan plan =
        new Planner(
                planning.call(),
                shared.drivers(planning.directory()),
                planning.settings(),
                shared.digests)
            .plan(pchs, runner);
    Scan scan = Scan.of(plan, shared.scanner, runner);
    try (PathWatch inputs = new PathWatch(plan.unit().files())) {
      Evidence evidence =
          new ScanEvidence(plan, scan, shared.sources, runner).gather(Reading.of(plan, scan));
      return evidence
          .looserKeys()
          .filter(
              unused ->
                  OtherInputs.areNone(plan.unit(), evidence.hidden())
                      && plan.unit()
                          .files()
                          .findChange()
                          .or(inputs::findChange)
                          .or(inputs::findDoubt)
                          .isEmpty())
          .map(code -> new Vouched(scan.keys(), code, evidence.binding()));
    }
  }

  /** Completes once the preview is made, and the result is filed if that was of the same unit. */
  CompletableFuture<Void> file(Keeper.Kept result) {
    return vouched.thenAccept(
        found ->
            found
                .filter(
                    one -> one.content().keyFor(result.binding()).equals(Optional.of(result.key())))
                .flatMap(one -> one.code().keyFor(result.binding().and(one.binding())))
                .ifPresent(code -> tiers.alias(result.key(), code, false)));
  }
}
