package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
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
  private final Optional<AutoPchs.Offer> passedOver;
  private final boolean mayHaveAutoPch;
  private Optional<DeferredCodeKey> codeKey = Optional.empty();
  private Optional<PrimaryOutput.Making> unfinished = Optional.empty();

  /** An automatic PCH may have been offered, and not have served. */
  PlainMiss(Job job, Plan plan, ResultCheck check, Optional<AutoPchs.Offer> passedOver) {
    this.job = job;
    this.plan = plan;
    this.check = check;
    this.passedOver = passedOver;
    mayHaveAutoPch = passedOver.isPresent() || plan.wordsForAutoPch(check.evidence()).isPresent();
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
    if (lacksCodeKey() && !job.cache.isReadOnly()) {
      codeKey = Optional.of(new DeferredCodeKey(job));
    }
    List<String> arguments = new ArrayList<>(given);
    unfinished.ifPresent(making -> arguments.addAll(making.options()));
    return check.run(arguments, unfinished.isPresent() ? given : List.of());
  }

  /** It could have one, but the preprocessor has not run. */
  private boolean lacksCodeKey() {
    return check.evidence() instanceof WordEvidence words && words.guesses().isPresent();
  }

  @Override
  public Decision check(RunResult run, OutputWatch written) throws IOException {
    return check.check(run, written, Optional.empty());
  }

  @Override
  public void finish(RunResult run, Optional<Decision.Store> stored) {
    stored.ifPresent(check::markGuess);
    if (stored.isPresent() && codeKey.isPresent() && lacksCodeKey() && check.suitsLooserKey()) {
      // Debug information has every line's number, which few edits leave alone.
      long worth = plan.unit().invocation().hasDebugInfo() ? 0 : run.millis();
      codeKey.get().alias(stored.get().keys().get(0), stored.get().binding(), check.suitsCodeKey(), worth);
    }
    if (run.succeeded() && unfinished.isPresent()) {

      unfinished.get().finish().accept(job.launcher);
      job.launcher.confirmOutput();
    }
    if (mayHaveAutoPch) {
      job.shared.autoPchs(job.directory).notePlainCompile(plan.unit(), run.isClean(), passedOver);
    }
  }
}
