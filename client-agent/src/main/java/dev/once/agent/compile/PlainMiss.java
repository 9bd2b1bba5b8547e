package dev.once.agent.compile;

import dev.once.agent.autopch.PchVisit;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.family.PrimaryOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The caller's own compile. */
final class PlainMiss implements Miss {
  private final Job job;
  private final Plan plan;
  private final ResultCheck check;
  private final Optional<PchVisit> visit;
  private Optional<DeferredCodeKey> codeKey = Optional.empty();
  private Optional<PrimaryOutput.Making> unfinished = Optional.empty();

  /** The visit is present if the unit may have an automatic PCH, now or later. */
  PlainMiss(Job job, Plan plan, ResultCheck check, Optional<PchVisit> visit) {
    this.job = job;
    this.plan = plan;
    this.check = check;
    this.visit = visit;
  }

  @Override
  public OutputPlan outputs() {
    return check.outputs();
  }

  @Override
  public RunResult run() {
    List<String> given = plan.unit().call().arguments();
    unfinished =
        Optional.of(plan.written().primary().prepare(plan.unit()))
            .filter(making -> !making.options().isEmpty());
    beginCodeKey();
    List<String> arguments = new ArrayList<>(given);
    unfinished.ifPresent(making -> arguments.addAll(making.options()));
    return check.run(arguments, unfinished.isPresent() ? given : List.of());
  }

  void beginCodeKey() {
    if (codeKey.isEmpty() && lacksCodeKey() && !job.cache.isReadOnly()) {
      codeKey = Optional.of(new DeferredCodeKey(job));
    }
  }

  /** It could have one, but the preprocessor has not run. */
  private boolean lacksCodeKey() {
    return check.evidence() instanceof WordEvidence words && words.guesses().isPresent();
  }

  @Override
  public Decision check(RunResult run, OutputWatch written) throws IOException {
    return check.check(run, written, Optional.empty(), Optional.empty());
  }

  void finishCodeKey(RunResult run, Optional<Decision.Store> stored) {
    stored.ifPresent(check::markGuess);
    if (stored.isPresent() && codeKey.isPresent() && lacksCodeKey() && check.suitsLooserKey()) {
      // Debug information has every line's number, which few edits leave alone.
      long worth = plan.unit().invocation().hasDebugInfo() ? 0 : run.millis();
      codeKey
          .get()
          .alias(stored.get().keys().get(0), stored.get().binding(), check.suitsCodeKey(), worth);
    }
  }

  @Override
  public void finish(RunResult run, Optional<Decision.Store> stored) {
    finishCodeKey(run, stored);
    if (run.succeeded() && unfinished.isPresent()) {

      unfinished.get().finish().accept(job.launcher);
      job.launcher.confirmOutput();
    }
    visit.ifPresent(one -> AutoPchMiss.notePlain(job, plan, one, run, stored));
  }
}
