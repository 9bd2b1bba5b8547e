package dev.once.agent.compile;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Snapshots;
import dev.once.agent.key.TextAudit;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.SourceFiles;
import java.util.List;
import java.util.Optional;

/** Keys a unit that has no scan to trust on a preview alone. */
record TextEvidence(Job job, Plan plan, SourceFiles sources) {
  Evidence gather(ScanFailure failure) {
    Unit unit = plan.unit();
    refuseWhatNeedsScan(failure.cause());
    Preview preview = preview();
    job.journal().record(failure.event, unit.invocation().source() + ": " + failure.cause());
    Optional<PchUse> pch =
        preview
            .text()
            .loadedPch()
            .flatMap(path -> unit.identifyPchs(List.of(new Closure.Precompiled(path, 0))));
    if (pch.isPresent()) {
      // For its check of the time macros.
      unit.preview(Preview.Kind.BESIDE_PCH, job.launcher());
    }
    KeySet keys =
        plan.keys()
            .unscanned(preview.text(), preview.filesRead(), preview.diagnostics(), pch, sources);
    job.trace()
        .keyed(
            () ->
                new Snapshots(unit, plan.location(), job.settings()).of(preview.text(), pch, keys));
    TextAudit audit = new TextAudit(unit, preview.text());
    Binding binding = audit.binding(plan.location(), pch.isPresent());
    if (audit.changesMacrosWhenCompiled() && unit.invocation().stage() != Stage.PREPROCESSED) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT,
          "#pragma GCC target or optimize in a unit that cannot be scanned");
    }
    return new Evidence(
        Optional.of(preview),
        Optional.empty(),
        Optional.of(keys),
        binding,
        audit.hiddenInputs(),
        run -> findChange(preview),
        Optional.empty(),
        () -> pch.isEmpty() && audit.hasPlainAssembly());
  }

  private Preview preview() {
    return plan.unit()
        .preview(
            Preview.Kind.UNSCANNED, PipedInputs.guarding(job.launcher(), plan.unit(), sources));
  }

  private void refuseWhatNeedsScan(String cause) {
    Unit unit = plan.unit();
    if (!unit.invocation().language().needsPreprocessing()) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, cause);
    }
    if (unit.invocation().stage() == Stage.PRECOMPILED_HEADER
        || unit.pchStop().isPresent()
        || unit.identifyPchs(List.of()).isPresent()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "in a unit that cannot be scanned: " + cause);
    }
  }

  /** With no scan there is no list of failed lookups, so only a second run shows a new header. */
  private Optional<String> findChange(Preview before) {
    Unit unit = plan.unit();
    return unit.files()
        .findChange()
        .or(
            () ->
                preview().isSameAs(before)
                    ? Optional.empty()
                    : Optional.of("the preprocessed text"));
  }
}
