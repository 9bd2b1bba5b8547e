package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.PchVisit;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.Optional;

/**
 * A plain compile that is held against one with the automatic PCH. The caller gets the plain
 * result, whatever the PCH gives.
 */
final class AuditedPchMiss implements Miss {
  private final Job job;
  private final Plan plan;
  private final PchVisit visit;
  private final PlainMiss plain;
  private Optional<PchVisit.Audit> audit = Optional.empty();

  AuditedPchMiss(Job job, Plan plan, PchVisit visit, PlainMiss plain) {
    this.job = job;
    this.plan = plan;
    this.visit = visit;
    this.plain = plain;
  }

  @Override
  public OutputPlan outputs() {
    return plain.outputs();
  }

  @Override
  public RunResult run() {
    try {
      audit = Optional.of(job.launcher.progress().whileCompiling(visit::audit));
    } catch (IOException e) {
      recordError(e);
    }
    return plain.run();
  }

  @Override
  public Decision check(RunResult run, OutputWatch written) throws IOException {
    return plain.check(run, written);
  }

  @Override
  public void finish(RunResult run, Optional<Decision.Store> stored) {
    plain.finish(run, stored);
    try {
      if (audit.filter(PchVisit.Audit::wouldHaveServed).isPresent()
          && run.exitedByItself()
          && plan.unit().files().findChange().isEmpty()) {
        compare(audit.get(), run);
      }
    } catch (IOException e) {
      recordError(e);
    }
  }

  private void compare(PchVisit.Audit withPch, RunResult run) throws IOException {
    String object = requireNonNull(plan.destinations().get(Role.ROLE_PRIMARY)).path();
    boolean same = withPch.confirm(run, plan.unit().files().absolute(object));
    job.journal.counters().increment(Counter.VERIFIED);
    if (!same) {
      String message =
          plan.source()
              + ": the result with the automatic PCH "
              + visit.offer().orElseThrow()
              + " differs from the compiler's";
      job.journal.record(Counter.VERIFY_MISMATCHES, message);
      job.launcher.warn(
          RawText.printable(message) + "; the compiler's was used, and the PCH is retired");
    }
  }

  private void recordError(IOException e) {
    job.journal.record(
        Counter.LOCAL_ERRORS, RawText.fromUnicode("auditing a PCH: " + e.getMessage()));
  }
}
