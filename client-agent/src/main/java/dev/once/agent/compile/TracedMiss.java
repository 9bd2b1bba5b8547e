package dev.once.agent.compile;

import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Trace;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.ConfigureChecks;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.PathSearch;
import dev.once.agent.key.Questions;
import dev.once.agent.key.TracedAudit;
import dev.once.agent.key.TracedKeys;
import dev.once.agent.key.TracedRun;
import dev.once.proto.v1.InputList;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** Runs a call under the tracer, and keys its result on what the trace shows. */
record TracedMiss(
    Job job, TracedPlan plan, EarlierRuns earlier, BiConsumer<KeySet, FileView> remember)
    implements Miss {
  @Override
  public OutputPlan outputs() {
    return plan.outputs();
  }

  @Override
  public RunResult run() {
    return earlier.run(
        plan.call(),
        plan.unit().habits().temporaries(),
        outputs().outputs().adaptations().mergesStreams(job.call.terminal()));
  }

  /**
   * What a trace has shown.
   *
   * @param files the view that has seen the inputs as the run did
   */
  record Findings(InputList list, boolean dependsOnPaths, FileView files) {}

  @Override
  public Decision check(RunResult run, OutputWatch written) throws IOException {
    if (!run.succeeded() && !(plan.unit().habits().reportsFindings() && run.exitedWith(1))) {
      return new Decision.Failed(plan.files());
    }
    Findings findings = examine(run, written, EarlierRuns.traceOf(run), outputPaths());
    return conclude(
        FreshResult.of(
            outputs(),
            written,
            run,
            Optional.empty(),
            new PathSearch(plan.location().namesOfRoots())),
        findings);
  }

  /** Absolute. */
  List<String> outputPaths() {
    return plan.unit().files().values().stream()
        .map(file -> plan.files().absolute(file.path()))
        .toList();
  }

  /** Throws to say why the result must not be stored. The paths are those of its outputs. */
  Findings examine(RunResult run, OutputWatch written, Trace trace, List<String> paths)
      throws IOException {
    TracedUnit unit = plan.unit();
    TracedUnit.Habits habits = unit.habits();
    FileView files = job.newView();
    TracedRun traced = new TracedRun(trace, paths, job.call.environment(), habits.isInterpreted());
    earlier.requireUnchanged(traced, files);
    traced.requireTimeless(false);
    written.noteWritten(traced.written());

    Questions questions =
        new Questions(
            plan.call(),
            habits.namesSoughtAbove(),
            plan.location(),
            traced,
            plan.digested(),
            files);
    TracedAudit audit = new TracedAudit(traced, plan.location(), questions.texts(), files);
    List<String> temporaries = trace.of(Trace.Kind.TEMPORARY);
    TracedUnit.Reach reach = habits.reach(run, temporaries, job.launcher);
    audit.seeOutputs(paths, temporaries);
    InputList list = questions.toList(reach, audit);
    List<String> assignments = plan.keys().assignments(list, files);
    boolean dependsOnPaths =
        audit.dependsOnPaths(unit.invocation(), assignments, job.shared.words)
            || plan.keys().pointsHere(assignments)
            || reach.dependsOnPaths()
            || (habits.reportsFindings() && plan.location().isOrderOpen(run));
    return new Findings(list, dependsOnPaths, files);
  }

  /** Keeps the list, unless it throws. */
  Decision.Store conclude(FreshResult result, Findings findings) throws IOException {
    Binding binding =
        TracedKeys.rounded(
            result.binding().and(findings.dependsOnPaths ? Binding.DIRECTORY : Binding.NONE));
    Optional<String> changed = plan.files().findChange();
    if (changed.isPresent()) {
      throw new IOException(changed.get() + " changed during the run");
    }
    ConfigureChecks.refuseIfBound(plan.location(), binding.paths() != Binding.Paths.NONE);
    KeySet keys = earlier.add(findings.list, findings.files);
    remember.accept(keys, findings.files);
    // A compiler's object may hold the name of a temporary file.
    return new Decision.Store(
        result,
        keys,
        binding,
        List.of(keys.keyFor(binding).orElseThrow()),
        plan.unit().habits().reportsFindings());
  }
}
