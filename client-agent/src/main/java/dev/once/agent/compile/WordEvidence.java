package dev.once.agent.compile;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.CodeAudit;
import dev.once.agent.key.HiddenInputDigests;
import dev.once.agent.key.KeySet;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.ScanCheck;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The words of a scanned unit's code, which Once collects without the compiler. For most units they
 * rule out hidden inputs, and the compile's own list of files then confirms the scan.
 */
record WordEvidence(Plan plan, Scan scanned, CodeAudit audit, Optional<KeySet> guesses)
    implements Evidence {
  /** Empty for a unit whose scan does not show all its code. */
  static Optional<WordEvidence> of(Plan plan, Scan scan) {
    Closure closure = scan.closure();
    if (!plan.unit().invocation().language().needsPreprocessing()
        || scan.pch().isPresent()
        || closure.hidesCode()) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          new WordEvidence(
              plan,
              scan,
              new CodeAudit(plan.unit(), closure, scan.keys().location()),
              plan.keys().allowsCodeKey()
                  ? Optional.of(plan.keys().guess(scan.keys(), closure))
                  : Optional.empty()));
    } catch (ScanAbandoned malformedMacro) {
      return Optional.empty();
    }
  }

  @Override
  public Optional<Scan> scan() {
    return Optional.of(scanned);
  }

  @Override
  public Binding binding() {
    return audit.certainBinding();
  }

  @Override
  public boolean hasPlainAssembly() {
    return !audit.mayComposeAssembly();
  }

  @Override
  public Optional<Vocabulary> forAutoPch() {
    return Optional.of(audit.words());
  }

  /**
   * Whether the compile's own list of files has left nothing to ask.
   *
   * @param listed the depfile for the caller, or one for Once alone
   * @param known what the result is bound to so far
   */
  boolean isConfirmedBy(Job job, Optional<Depfile> listed, Binding known) {
    if (listed.isEmpty()
        || (!known.covers(Binding.ROOTS) && !known.covers(audit.possibleBinding()))) {
      return false;
    }
    Unit unit = plan.unit();
    List<String> paths = new ArrayList<>(listed.get().paths());
    paths.removeAll(unit.toolchain().ownInputs());
    paths.removeAll(unit.invocation().values(Effect.READS_FILE));
    // Where the caller's depfile leaves out system headers, each is confirmed once for all units.
    return (plan.listsSystemHeaders() || job.shared.scanTrust.hasConfirmed(unit, scanned.closure()))
        && ScanCheck.agreesWithList(
            unit.forScan(job.launcher), scanned.closure(), paths, plan.listsSystemHeaders());
  }

  /** Runs the preprocessor after all. Throws if it shows what the words had ruled out. */
  Evidence confirm(Job job) throws IOException {
    Unit unit = plan.unit();
    try {
      Evidence evidence =
          PreprocessedEvidence.gather(plan, scanned, Optional.of(this), job.shared, job.launcher);
      if (!HiddenInputDigests.areNone(unit, evidence.hidden())) {
        throw new ScanFailure(Counter.SCAN_DISAGREEMENTS, "only the compiler found a hidden input");
      }
      job.shared.scanTrust.confirm(unit, scanned.closure());
      return evidence;
    } catch (ScanFailure failure) {
      if (failure.event == Counter.SCAN_DISAGREEMENTS) {
        job.shared.scanTrust.noteDisagreement(unit);
        job.journal.record(failure.event, unit.invocation().source() + ": " + failure.cause());
      }
      throw new IOException(failure.cause(), failure);
    }
  }
}
