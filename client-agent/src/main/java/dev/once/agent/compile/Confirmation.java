package dev.once.agent.compile;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.preprocess.scan.ScanCheck;
import dev.once.agent.preprocess.scan.SourceFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Holds the scan of a unit that had no preview against the compiler. */
record Confirmation(
    Job job, Plan plan, Scan scan, Reading reading, SourceFiles sources, ScanRecord record) {
  /**
   * Whether the compile's own list of files has left nothing to ask.
   *
   * @param listed the depfile for the caller, or one for Once alone
   * @param known what the result is bound to so far
   */
  boolean isSettledBy(Optional<Depfile> listed, Binding known) {
    if (listed.isEmpty()
        || (known.place() == Binding.Place.ANYWHERE && reading.audit().mayShowPath())) {
      return false;
    }
    Unit unit = plan.unit();
    List<String> paths = new ArrayList<>(listed.get().paths());
    paths.removeAll(unit.toolchain().ownInputs());
    paths.removeAll(unit.invocation().values(Effect.READS_FILE));
    // Where the caller's depfile leaves out system headers, each is previewed once for all units.
    return (plan.listsSystemHeaders() || record.hasConfirmed(unit, scan.closure()))
        && ScanCheck.agreesWithList(
            unit.forScan(job.launcher()), scan.closure(), paths, plan.listsSystemHeaders());
  }

  /** Has the preview made after all. Throws if it shows what the reading had ruled out. */
  Evidence preview() throws IOException {
    Unit unit = plan.unit();
    try {
      Evidence evidence =
          new ScanEvidence(plan, scan, sources, job.launcher()).gather(Optional.of(reading));
      if (!OtherInputs.areNone(unit, evidence.hidden())) {
        throw new ScanFailure(Counter.SCAN_DISAGREEMENTS, "only the compiler found a hidden input");
      }
      record.confirm(unit, scan.closure());
      return evidence;
    } catch (ScanFailure failure) {
      if (failure.event == Counter.SCAN_DISAGREEMENTS) {
        record.noteDisagreement(unit);
        job.journal().record(failure.event, unit.invocation().source() + ": " + failure.cause());
      }
      throw new IOException(failure.cause(), failure);
    }
  }
}
