package dev.once.agent.compile;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.TextAudit;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.ScanCheck;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Holds the scan of a unit that had no preview against the files that its compile has read. */
record Confirmation(Job job, Plan plan, Reading reading, ScanRecord record) {
  /** To add to the compile, where the caller asks for no depfile and nothing can show them. */
  List<String> optionsToList() {
    Invocation invocation = plan.unit().invocation();
    boolean unseen =
        plan.keys().allowsPreprocessed()
            && Effect.DEPFILE_OPTIONS.stream().noneMatch(invocation::has)
            && job.settings().get(Setting.PREFIX_COMMAND).isEmpty();
    return unseen ? plan.unit().toolchain().optionsToListFiles(invocation) : List.of();
  }

  /**
   * Returns all that the result is bound to, or throws to say why it must not be stored.
   *
   * @param listed the depfile for the caller, or one for Once alone
   * @param known what the result is bound to so far
   */
  Binding confirm(Optional<Depfile> listed, Binding known) throws IOException {
    Unit unit = plan.unit();
    boolean pathIsOpen =
        known.place() == Binding.Place.ANYWHERE && reading.audit().mayExpandPath(plan.location());
    if (!pathIsOpen && agreesWith(listed)) {
      return known;
    }
    // A depfile cannot hold every name, and also lists files that options bring in.
    Preview preview = unit.preview(Preview.Kind.PLAIN, job.launcher());
    Optional<String> disagreement =
        ScanCheck.findDisagreement(
            unit.forScan(job.launcher()), reading.audit().closure(), preview.text());
    if (disagreement.isEmpty()) {
      return known.and(new TextAudit(unit, preview.text()).binding(plan.location(), false));
    }
    if (unit.files().findChange().isEmpty()) {
      record.noteDisagreement(unit);
      job.journal()
          .record(
              Counter.SCAN_DISAGREEMENTS, unit.invocation().source() + ": " + disagreement.get());
    }
    throw new IOException(disagreement.get());
  }

  /** Where the caller's depfile leaves out system headers, each is listed once for all units. */
  private boolean agreesWith(Optional<Depfile> listed) {
    Unit unit = plan.unit();
    Closure closure = reading.audit().closure();
    if (listed.isPresent() && (plan.listsSystemHeaders() || record.hasConfirmed(unit, closure))) {
      return agrees(listed.get(), plan.listsSystemHeaders());
    }
    boolean agrees =
        unit.preview(Preview.Kind.FILES_LISTED, job.launcher())
            .depfile()
            .filter(all -> agrees(all, true))
            .isPresent();
    if (agrees) {
      record.confirm(unit, closure);
    }
    return agrees;
  }

  private boolean agrees(Depfile depfile, boolean withSystemHeaders) {
    Unit unit = plan.unit();
    List<String> paths = new ArrayList<>(depfile.paths());
    paths.removeAll(unit.toolchain().ownInputs());
    paths.removeAll(unit.invocation().values(Effect.READS_FILE));
    return ScanCheck.agreesWithList(
        unit.forScan(job.launcher()), reading.audit().closure(), paths, withSystemHeaders);
  }
}
