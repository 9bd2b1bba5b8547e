package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.Preview;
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
import java.util.function.Function;

/**
 * The steps of a compile that the scan's keys have not served, for every kind of unit: read its
 * code, ask the compiler about what is left in doubt, try the looser keys, compile, and keep the
 * result.
 */
final class Miss {
  private final Job job;
  private final Plan ownPlan;
  private final HiddenInputNotes notes;
  private final Unit unit;
  private final SourceFiles sources;
  private final AutoPchs pchs;
  private final ScanRecord record;
  private final Function<Plan, Optional<WatchedCompile>> watching;

  Miss(
      Job job,
      Plan plan,
      SourceFiles sources,
      AutoPchs pchs,
      ScanRecord record,
      Function<Plan, Optional<WatchedCompile>> watching) {
    this.watching = watching;
    this.job = job;
    ownPlan = plan;
    notes = new HiddenInputNotes(job.tiers().notes());
    unit = plan.unit();
    this.sources = sources;
    this.pchs = pchs;
    this.record = record;
  }

  void serve(Scan scan) {
    if (unit.pchStop().isPresent()) {
      compile(
          ownPlan,
          new StoppedPchEvidence(ownPlan, scan, job.launcher()).gather(sources),
          Optional.empty());
      return;
    }
    Optional<Reading> reading = Reading.of(ownPlan, scan, sources, job.launcher());
    if (reading.isPresent() && !needsPreview(reading.get())) {
      compile(
          ownPlan,
          reading.get().asEvidence(ownPlan, scan),
          Optional.of(new Confirmation(job, ownPlan, reading.get(), record)));
      return;
    }
    try {
      serve(new ScanEvidence(ownPlan, scan, job.launcher()).gather(reading));
    } catch (ScanFailure failure) {
      serve(failure);
    }
  }

  /** A result under the code key holds only if the preprocessor has nothing to say of the edits. */
  private boolean needsPreview(Reading reading) {
    return !reading.audit().findsNothingHidden()
        || unit.family().needsPreview(unit)
        || WatchedCompile.isNeeded(unit)
        || !record.isTrustedFor(unit)
        || job.lookup().isVerifying()
        || sharesStreamWithDiagnostics(ownPlan)
        || reading.keys().filter(job.lookup()::has).isPresent();
  }

  void serve(ScanFailure failure) {
    serve(new TextEvidence(job, ownPlan, sources).gather(failure));
  }

  private void serve(Evidence evidence) {
    if (OtherInputs.areNone(unit, evidence.hidden())) {
      serve(ownPlan, evidence);
      return;
    }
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
    if (hitsByLooserKey(plan, evidence)) {
      return;
    }
    requireReplayable(plan, evidence);
    compile(plan, evidence, Optional.empty());
  }

  private void compile(Plan plan, Evidence evidence, Optional<Confirmation> confirmation) {
    Optional<WatchedCompile> watched = watching.apply(plan);
    if (watched.filter(one -> one.hits(evidence.ownKeys(), true)).isPresent()) {
      return;
    }
    Keeper keeper = new Keeper(job, plan, evidence, confirmation, watched);
    List<String> toList = confirmation.map(Confirmation::optionsToList).orElse(List.of());
    new AutoPchCompile(job, plan, pchs)
        .compile(evidence, keeper, () -> compilePlainly(plan, keeper, toList, watched));
  }

  private boolean hitsByLooserKey(Plan plan, Evidence evidence) {
    if (evidence.looserKeys().isEmpty()
        || (evidence.scan().isPresent() && unit.files().findChange().isPresent())) {
      return false;
    }
    KeySet keys = evidence.looserKeys().get();
    Optional<Tiers.Hit> hit = job.lookup().stage(keys, plan.outputs());
    if (hit.isEmpty()) {
      return false;
    }
    // The next call then hits without a preview.
    Binding binding = evidence.binding().and(keys.bindingOf(hit.get().key()));
    evidence
        .scan()
        .flatMap(scan -> scan.keys().keyFor(binding))
        .ifPresent(
            own -> {
              job.tiers().alias(hit.get().key(), own);
              job.tiers().noteStored(own);
            });
    job.lookup().finish(hit.get(), keys, plan.outputs(), true);
    return true;
  }

  private void requireReplayable(Plan plan, Evidence evidence) {
    Preview preview = evidence.preview().orElseThrow();
    if (evidence.scan().isEmpty()) {
      unit.toolchain().requireLikeTheCompile(preview, unit, job.launcher());
    }
    if (sharesStreamWithDiagnostics(plan) && !preview.isSilent()) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "text and diagnostics mixed in one stream");
    }
  }

  private boolean sharesStreamWithDiagnostics(Plan plan) {
    return unit.invocation().stage() != Stage.SYNTAX
        && !plan.destinations().containsKey(Role.ROLE_PRIMARY)
        && job.call().terminal().sharedWithStdout();
  }

  private RunResult compilePlainly(
      Plan plan, Keeper keeper, List<String> toList, Optional<WatchedCompile> watched) {
    OutputPlan outputs = plan.outputs();
    PrimaryOutput.Making making = outputs.primary().prepare(unit);
    List<String> arguments = new ArrayList<>(unit.call().arguments());
    arguments.addAll(making.options());
    try (OutputWatch watch = new OutputWatch(outputs, unit.call().directory())) {
      boolean merged = plan.written().adaptations().mergesStreams(unit.call().terminal());
      RunResult run =
          watched.isPresent()
              ? watched.get().run(arguments, merged)
              : job.launcher().compile(arguments, toList, merged);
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
}
