package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.proto.v1.Role;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The steps of a compile that the scan's keys have not served, for every kind of unit: gather the
 * compiler's evidence, try the keys that follow from it, compile, and keep the result.
 */
final class Miss implements AutoCloseable {
  private final Job job;
  private final Plan ownPlan;
  private final HiddenInputNotes notes;
  private final Unit unit;
  private final TextEvidence withoutScan;
  private final AutoPchCompile autoPch;

  Miss(Job job, Plan plan, SourceFiles sources, AutoPchs pchs) {
    this.job = job;
    ownPlan = plan;
    notes = new HiddenInputNotes(job.tiers().notes());
    unit = plan.unit();
    withoutScan = new TextEvidence(job, plan, sources);
    autoPch = new AutoPchCompile(job, plan, pchs);
  }

  void serve(Scan scan) {
    try {
      serve(new ScanEvidence(ownPlan, scan, job.launcher()).gather(() -> autoPch.preview(scan)));
    } catch (ScanFailure failure) {
      serve(failure);
    }
  }

  void serve(ScanFailure failure) {
    autoPch.close();
    serve(withoutScan.gather(failure));
  }

  private void serve(Evidence evidence) {
    if (OtherInputs.areNone(unit, evidence.hidden())) {
      serve(ownPlan, evidence);
      return;
    }
    autoPch.close();
    OtherInputs others = new OtherInputs(unit, evidence.hidden(), job.launcher());
    job.trace().alsoKeyed(others);
    Plan plan = ownPlan.with(others);
    // With a note, the call has tried these keys already.
    boolean untried =
        evidence.scan().filter(scan -> notes.keep(scan.keys(), evidence.hidden())).isPresent();
    Evidence whole = evidence.with(others, job.launcher());
    if (!untried || !job.lookup().hits(whole.scan().orElseThrow().keys(), plan.outputs())) {
      serve(plan, whole);
    }
  }

  private void serve(Plan plan, Evidence evidence) {
    if (hitsByText(plan, evidence)) {
      return;
    }
    requireReplayable(plan, evidence);
    Keeper keeper = new Keeper(job, plan, evidence);
    autoPch.compile(evidence, keeper, () -> compilePlainly(plan, keeper));
  }

  private boolean hitsByText(Plan plan, Evidence evidence) {
    if (evidence.textKeys().isEmpty()
        || (evidence.scan().isPresent() && unit.files().findChange().isPresent())) {
      return false;
    }
    KeySet keys = evidence.textKeys().get();
    Optional<Tiers.Hit> hit = job.lookup().stage(keys, plan.outputs());
    if (hit.isEmpty()) {
      return false;
    }
    // The next call then hits without a preview.
    Binding binding = evidence.binding().and(keys.bindingOf(hit.get().key()));
    evidence
        .scan()
        .ifPresent(
            scan -> job.tiers().alias(hit.get().key(), scan.keys().keyFor(binding).orElseThrow()));
    job.lookup().finish(hit.get(), keys, plan.outputs(), true);
    return true;
  }

  private void requireReplayable(Plan plan, Evidence evidence) {
    if (evidence.scan().isEmpty()) {
      unit.toolchain().requireLikeTheCompile(evidence.preview(), unit, job.launcher());
    }
    if (unit.invocation().stage() != Stage.SYNTAX
        && !plan.destinations().containsKey(Role.ROLE_PRIMARY)
        && job.call().terminal().sharedWithStdout()
        && !evidence.preview().isSilent()) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "text and diagnostics mixed in one stream");
    }
  }

  private RunResult compilePlainly(Plan plan, Keeper keeper) {
    OutputPlan outputs = plan.outputs();
    PrimaryOutput.Making making = outputs.primary().prepare(unit);
    List<String> arguments = new ArrayList<>(unit.call().arguments());
    arguments.addAll(making.options());
    try (OutputWatch watch = new OutputWatch(outputs, unit.call().directory())) {
      RunResult run = job.launcher().compile(arguments);
      try {
        keeper.take(run, watch, Optional.empty());
      } finally {
        if (run.succeeded()) {
          making.finish().accept(job.launcher());
        }
      }
      return run;
    }
  }

  @Override
  public void close() {
    autoPch.close();
  }
}
