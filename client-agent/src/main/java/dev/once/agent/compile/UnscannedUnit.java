package dev.once.agent.compile;

import dev.once.agent.invocation.Stage;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.PchUse;
import dev.once.agent.key.Snapshots;
import dev.once.agent.key.TextAudit;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Closure;
import dev.once.agent.scan.PipedInputs;
import dev.once.agent.scan.Unit;
import java.util.List;
import java.util.Optional;

/** A unit with no scan to trust, which is keyed on what {@code -E} prints. */
record UnscannedUnit(Compiles shared, Job job, Plan plan) {
  void serve(Counter event, String cause) {
    Unit unit = plan.unit();
    if (!unit.invocation().language().needsPreprocessing()) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, cause);
    }
    if (unit.invocation().stage() == Stage.PRECOMPILED_HEADER
        || shared.pchFiles.identify(unit, List.of(), job.tiers()).isPresent()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "in a unit that cannot be scanned: " + cause);
    }
    PipedInputs.refuseIncluded(unit, shared.sources);
    Preprocessing preprocessing = Preprocessing.thorough(unit, job.launcher());
    job.journal().record(event, unit.invocation().source() + ": " + cause);
    Optional<PchUse> pch =
        preprocessing
            .text()
            .loadedPch()
            .flatMap(
                path ->
                    shared.pchFiles.identify(
                        unit, List.of(new Closure.Precompiled(path, 0)), job.tiers()));
    if (pch.isPresent()) {
      // For its check of the time macros.
      Preprocessing.loadingPch(unit, job.launcher());
    }
    KeySet keys =
        plan.keys()
            .unscanned(
                preprocessing.text(),
                preprocessing.filesRead(),
                preprocessing.diagnostics(),
                pch,
                shared.sources);
    job.trace()
        .keyed(() -> new Snapshots(unit, plan.location()).of(preprocessing.text(), pch, keys));
    TextAudit audit = new TextAudit(unit, preprocessing.text());
    Binding binding = audit.binding(plan.location(), pch.isPresent());
    if (audit.changesMacrosWhenCompiled() && unit.invocation().stage() != Stage.PREPROCESSED) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT,
          "#pragma GCC target or optimize in a unit that cannot be scanned");
    }
    if (!job.lookup().hits(keys, plan.outputs(), true)) {
      preprocessing.requireLikeTheCompile(unit, job.launcher());
      job.miss(plan, preprocessing, List.of(keys), binding, () -> findChange(preprocessing))
          .compile();
    }
  }

  /** With no scan there is no list of failed lookups, so only a second run shows a new header. */
  private Optional<String> findChange(Preprocessing before) {
    return plan.unit()
        .files()
        .findChange()
        .or(
            () ->
                Preprocessing.thorough(plan.unit(), job.launcher()).isSameAs(before)
                    ? Optional.empty()
                    : Optional.of("the preprocessed text"));
  }
}
