package dev.once.agent.compile;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.HiddenInputDigests;
import dev.once.agent.key.KeySet;
import dev.once.core.store.Key;
import dev.once.proto.v1.Role;
import java.util.List;
import java.util.Optional;

/**
 * Finds out what the scan could not show of a unit, and so comes to its last candidates and its
 * kind of miss.
 */
final class Examination {
  private final Job job;
  private final Plan plan;
  private final Unit unit;
  private final PathWatch watch;
  private final Evidence evidence;
  private final KeySet own;
  private Optional<TracedCompile> traced = Optional.empty();

  /** The watch must have begun before the evidence was gathered, and last until the call ends. */
  Examination(Job job, Plan ownPlan, PathWatch watch, Evidence evidence) {
    this.job = job;
    this.watch = watch;
    this.evidence = evidence;
    unit = ownPlan.unit();
    plan =
        HiddenInputDigests.areNone(unit, evidence.hidden())
            ? ownPlan
            : ownPlan.with(evidence.hidden(), job.launcher);
    own = plan.extend(evidence.keys());
    job.recording.keyed(own);
    if (plan.hidden().isPresent() && evidence.scan().isPresent()) {
      job.cache
          .sideRecords()
          .keep(
              SideRecord.HIDDEN_INPUTS,
              nameOfHiddenInputs(evidence.keys()),
              evidence.hidden().toByteString());
    }
  }

  /**
   * A wrong record of them only misses, since their names are part of the keys that they lead to.
   */
  static ByteString nameOfHiddenInputs(KeySet own) {
    // A fixed time makes the date no input.
    return new Hasher("unit")
        .add(own.base().bytes())
        .add(own.keyFor(Binding.EPOCH).isPresent())
        .finish();
  }

  /** The cheapest evidence that leaves no doubt. */
  static Evidence gather(Job job, Plan plan, Scan scan) {
    Unit unit = plan.unit();
    if (unit.pchStop().isPresent()) {
      return StoppedPchEvidence.gather(plan, scan, job.launcher);
    }
    Optional<WordEvidence> words = WordEvidence.of(plan, scan);
    try {
      if (words.isPresent() && !needsPreprocessor(job, words.get())) {
        return words.get();
      }
      if (scan.closure().hidesCode() && unit.invocation().stage() != Stage.PREPROCESSED) {
        return AssemblyEvidence.gather(unit, scan, job.launcher);
      }
      return scan.pch().isPresent()
          ? PchEvidence.gather(plan, scan, job.launcher)
          : PreprocessedEvidence.gather(plan, scan, words, job.shared, job.launcher);
    } catch (ScanFailure failure) {
      return TextEvidence.gather(job, plan, failure);
    }
  }

  /** For a doubt that the words leave, or for the code key where a like unit has been compiled. */
  private static boolean needsPreprocessor(Job job, WordEvidence words) {
    Plan plan = words.plan();
    Unit unit = plan.unit();
    return !words.audit().findsNothingHidden()
        || unit.family().needsPreprocessorRun(unit)
        || TracedCompile.isNeeded(unit)
        || !unit.unlistedVariables().isEmpty()
        || !job.shared.scanTrust.isTrustedFor(unit)
        || job.verifying
        || sharesStreamWithDiagnostics(plan)
        || (ReadCheck.optionsToListAssembled(job, plan).isEmpty()
            && words.audit().mayComposeAssembly())
        || words
            .guesses()
            .filter(
                keys ->
                    job.cache
                        .sideRecords()
                        .hasAny(SideRecord.CODE_KEY_GUESS, Lists.transform(keys.all(), Key::bytes)))
            .isPresent();
  }

  private static boolean sharesStreamWithDiagnostics(Plan plan) {
    return plan.unit().invocation().stage() != Stage.SYNTAX
        && !plan.destinations().containsKey(Role.ROLE_PRIMARY)
        && plan.unit().call().terminal().sharedWithStdout();
  }

  Iterable<Candidate> candidates() {
    return Candidate.inTurn(
        List.of(this::byOwnKeys, this::byCodeKeys, this::byPrunedKeys, this::byTraces));
  }

  /** They are new only if there was no scan, or if it has hidden inputs that were not known. */
  private Iterable<Candidate> byOwnKeys() {
    return List.of(new Candidate(own, plan.outputs(own), evidence.scan().isEmpty(), () -> {}));
  }

  private Iterable<Candidate> byCodeKeys() {
    return plan
        .codeKeys(evidence)
        .filter(unused -> isUnchanged())
        .map(
            code ->
                new Candidate(
                    code,
                    own,
                    plan.binding(evidence),
                    plan.outputs(code),
                    true,
                    Revision.NONE,
                    () -> {}))
        .stream()
        .toList();
  }

  private Iterable<Candidate> byPrunedKeys() {
    if (TracedCompile.isNeeded(unit) || !unit.unlistedVariables().isEmpty()) {
      return List.of();
    }
    return evidence
        .prunedKeys()
        .flatMap(
            pruned -> {
              OutputPlan outputs = plan.outputs(evidence.codeKeys().orElseThrow());
              return FrontEndCheck.of(job, plan, evidence, outputs, this::isUnchanged)
                  .map(
                      check ->
                          new Candidate(
                              pruned, own, plan.binding(evidence), outputs, true, check, () -> {}));
            })
        .stream()
        .toList();
  }

  private boolean isUnchanged() {
    return unit.files().findChange().or(watch::findChange).isEmpty();
  }

  private Iterable<Candidate> byTraces() {
    evidence.run().ifPresent(this::requireReplayable);
    traced = TracedCompile.ifNeeded(job, plan, own);
    return traced.map(compile -> compile.candidates(true, () -> {})).orElse(List.of());
  }

  private void requireReplayable(PreprocessorRun run) {
    if (evidence.scan().isEmpty()) {
      unit.toolchain().requireLikeTheCompile(run, unit, job.launcher);
    }
    if (sharesStreamWithDiagnostics(plan) && !run.isSilent()) {
      throw new Bypass(
          Reason.UNSUPPORTED_OUTPUT,
          "text and diagnostics mixed in one stream",
          Remedy.ORDINARY_OUTPUT);
    }
  }

  Miss prepareMiss() {
    watch.extend();
    return AutoPchMiss.choose(
        job, plan, evidence, known -> new ResultCheck(job, plan, known, watch, traced));
  }
}
