package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.autopch.SideCompile;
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
  private final AutoPchs pchs;
  private final AutoPchs.Offer offer;
  private final PlainMiss plain;
  private Optional<SideCompile> precompiled = Optional.empty();

  AuditedPchMiss(Job job, Plan plan, AutoPchs.Offer offer, PlainMiss plain) {
    this.job = job;
    this.plan = plan;
    this.offer = offer;
    this.plain = plain;
    pchs = job.shared.autoPchs(job.directory);
  }

  @Override
  public OutputPlan outputs() {
    return plain.outputs();
  }

  @Override
  public RunResult run() {
    try {
      precompiled =
          Optional.of(
              job.launcher.progress().whileCompiling(() -> pchs.compileAside(plan.unit(), offer)));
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
      if (precompiled.filter(SideCompile::clean).isPresent()
          && run.exitedByItself()
          && plan.unit().files().findChange().isEmpty()) {
        compare(precompiled.get(), run);
      }
    } catch (IOException e) {
      recordError(e);
    }
  }

  private void compare(SideCompile withPch, RunResult run) throws IOException {
    String object = requireNonNull(plan.destinations().get(Role.ROLE_PRIMARY)).path();
    boolean same = withPch.canStandFor(SideCompile.of(run, plan.unit().files().absolute(object)));
    job.journal.counters().increment(Counter.VERIFIED);
    if (!same) {
      String message =
          plan.source()
              + ": the result with the automatic PCH "
              + offer.key()
              + " differs from the compiler's";
      job.journal.record(Counter.VERIFY_MISMATCHES, message);
      job.launcher.warn(
          RawText.printable(message) + "; the compiler's was used, and the PCH is retired");
      pchs.retire(offer, plan.unit(), job.cache);
    }
  }

  private void recordError(IOException e) {
    job.journal.record(
        Counter.LOCAL_ERRORS, RawText.fromUnicode("auditing a PCH: " + e.getMessage()));
  }
}
