package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.family.Preview;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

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
  private final Compiles shared;
  private final Filing.Planning replanning;
  private final PathWatch inputs;
  private Optional<KeySet> guesses = Optional.empty();

  /** The watch must last until the call ends. */
  Miss(Job job, Plan plan, Compiles shared, CacheDirectory directory, PathWatch inputs) {
    this.job = job;
    ownPlan = plan;
    notes = new HiddenInputNotes(job.tiers().notes());
    unit = plan.unit();
    sources = shared.sources;
    pchs = shared.autoPchs(directory);
    record = shared.scanRecord;
    this.shared = shared;
    this.inputs = inputs;
    replanning = new Filing.Planning(shared, directory, job.call(), job.settings());
  }

  void serve(Scan scan) {
    if (unit.pchStop().isPresent()) {
      compile(
          ownPlan,
          new StoppedPchEvidence(ownPlan, scan, job.launcher()).gather(),
          Optional.empty());
      return;
    }
    Optional<Reading> reading = Reading.of(ownPlan, scan);
    guesses = reading.flatMap(Reading::guesses);
    if (reading.isPresent() && !needsPreview(reading.get())) {
      compile(
          ownPlan,
          reading.get().asEvidence(ownPlan, scan),
          Optional.of(new Confirmation(job, ownPlan, scan, reading.get(), sources, record)));
      return;
    }
    try {
      serve(new ScanEvidence(ownPlan, scan, sources, job.launcher()).gather(reading));
    } catch (ScanFailure failure) {
      serve(failure);
    }
  }

  /** For a doubt that the words leave, or for the code key where a like unit has been compiled. */
  private boolean needsPreview(Reading reading) {
    return !reading.audit().findsNothingHidden()
        || unit.family().needsPreview(unit)
        || WatchedCompile.isNeeded(unit)
        || !unit.unlistedVariables().isEmpty()
        || !record.isTrustedFor(unit)
        || job.lookup().isVerifying()
        || sharesStreamWithDiagnostics(ownPlan)
        || (Witnesses.optionsToListAssembled(job, ownPlan).isEmpty()
            && reading.audit().mayComposeAssembly())
        || guesses.filter(keys -> job.tiers().hints().hasMark(keys.all())).isPresent();
  }

  void serve(ScanFailure failure) {
    guesses = Optional.empty();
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
    Optional<WatchedCompile> watched = WatchedCompile.of(shared, job, plan);
    if (watched.filter(one -> one.hits(evidence.ownKeys(), true)).isPresent()) {
      return;
    }
    inputs.extend();
    AutoPchCompile withPch = new AutoPchCompile(job, plan, pchs);
    Optional<AutoPchs.Offer> offer = withPch.findOffer(evidence);
    Evidence latest = offer.isPresent() ? previewed(confirmation).orElse(evidence) : evidence;
    Supplier<RunResult> plain =
        () ->
            compilePlainly(
                plan, latest, confirmation.filter(unused -> latest.preview().isEmpty()), watched);
    if (offer.isPresent() && job.lookup().isVerifying() && plan.isReproducible()) {
      pchs.notePlainCompile(
          unit,
          new PchAudit(job, plan, pchs, offer.get()).around(plain).isClean(),
          Optional.empty());
    } else if (offer.isEmpty()
        || latest.preview().isEmpty()
        || !withPch.serve(offer.get(), latest, inputs, this::markGuess)) {
      RunResult run = plain.get();
      if (plan.autoPch() && evidence.forAutoPch().isPresent()) {
        pchs.notePlainCompile(unit, run.isClean(), offer);
      }
    }
  }

  private static Optional<Evidence> previewed(Optional<Confirmation> confirmation) {
    try {
      return confirmation.isPresent()
          ? Optional.of(confirmation.get().preview())
          : Optional.empty();
    } catch (IOException contradicted) {
      return Optional.empty();
    }
  }

  /** Debug information has every line's number, which few edits leave alone. */
  private long worthOf(RunResult run) {
    return unit.invocation().hasDebugInfo() ? 0 : run.millis();
  }

  private void markGuess(Keeper.Kept kept) {
    guesses
        .filter(unused -> kept.suitsLooserKey())
        .flatMap(keys -> keys.keyFor(kept.binding()))
        .ifPresent(job.tiers().hints()::mark);
  }

  private boolean hitsByLooserKey(Plan plan, Evidence evidence) {
    if (evidence.looserKeys().isEmpty()
        || (evidence.scan().isPresent()
            && unit.files().findChange().or(inputs::findChange).isPresent())) {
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
              job.tiers().alias(hit.get().key(), own, true);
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
      Plan plan,
      Evidence evidence,
      Optional<Confirmation> confirmation,
      Optional<WatchedCompile> watched) {
    OutputPlan outputs = plan.outputs();
    PrimaryOutput.Making making = outputs.primary().prepare(unit);
    List<String> arguments = new ArrayList<>(unit.call().arguments());
    arguments.addAll(making.options());
    boolean unfinished = !making.options().isEmpty();
    Keeper keeper = new Keeper(job, plan, evidence, confirmation, watched);
    Optional<Filing> filing =
        guesses
            .filter(unused -> confirmation.isPresent() && !job.tiers().isReadOnly())
            .map(unused -> new Filing(replanning, job.tiers()));
    try (OutputWatch watch = new OutputWatch(outputs, unit.call().directory())) {
      filing.ifPresent(shared.filings::startIfIdle);
      RunResult run =
          keeper.witnesses().run(arguments, unfinished ? unit.call().arguments() : List.of());
      try {
        Optional<Keeper.Kept> kept = keeper.take(run, watch, inputs, Optional.empty());
        kept.ifPresent(this::markGuess);
        kept.filter(result -> result.suitsLooserKey() && !result.previewed())
            .ifPresent(
                result -> filing.ifPresent(one -> shared.filings.file(one, result, worthOf(run))));
      } finally {
        if (run.succeeded() && unfinished) {
          making.finish().accept(job.launcher());
          job.launcher().confirmOutput();
        }
      }
      return run;
    }
  }
}
