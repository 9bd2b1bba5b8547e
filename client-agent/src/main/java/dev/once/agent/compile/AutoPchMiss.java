package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.PchRequest;
import dev.once.agent.autopch.PchVisit;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Destination;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;

/**
 * A compile with an automatic PCH. It is out of the caller's sight, and its outputs stand only if
 * what it prints can be made the plain compile's.
 */
final class AutoPchMiss implements Miss {
  private static final RunResult UNUSABLE =
      new RunResult(0, 1 << 8, true, new byte[0], new byte[0]);

  private final Job job;
  private final Plan plan;
  private final ResultCheck check;
  private final PchVisit visit;
  private final Depfile depfile;
  private final PlainMiss plain;

  private AutoPchMiss(
      Job job, Plan plan, ResultCheck check, PchVisit visit, Depfile depfile, PlainMiss plain) {
    this.job = job;
    this.plan = plan;
    this.check = check;
    this.visit = visit;
    this.depfile = depfile;
    this.plain = plain;
  }

  /** The kind of miss that suits a scanned unit: this one, its audit, or a plain one. */
  static Miss choose(
      Job job, Plan plan, Evidence evidence, Function<Evidence, ResultCheck> checking) {
    // The audit of a hit must see what the bare compiler does.
    Optional<PchVisit> visit =
        plan.wordsForAutoPch(evidence)
            .filter(unused -> !job.holdsHit)
            .map(words -> visit(job, plan, evidence.scan().orElseThrow().closure(), words));
    if (visit.flatMap(PchVisit::offer).isEmpty()) {
      return new PlainMiss(job, plan, checking.apply(evidence), visit);
    }
    if (job.verifying && plan.isReproducible()) {
      return new AuditedPchMiss(
          job, plan, visit.get(), new PlainMiss(job, plan, checking.apply(evidence), visit));
    }
    Optional<Depfile> scanned =
        visit.get().scannedDepfile().filter(unused -> evidence.hasPlainAssembly());
    Evidence known = scanned.isPresent() ? evidence : preprocessed(job, evidence, visit.get());
    ResultCheck check = checking.apply(known);
    PlainMiss plain = new PlainMiss(job, plan, check, visit);
    Optional<Depfile> depfile = known.run().isPresent() ? known.run().get().depfile() : scanned;
    return depfile.isPresent() && known.forAutoPch().isPresent() && known.hasPlainAssembly()
        ? new AutoPchMiss(job, plan, check, visit.get(), depfile.get(), plain)
        : plain;
  }

  private static PchVisit visit(Job job, Plan plan, Closure closure, Vocabulary words) {
    Preprocessor compiler = plan.unit().forScan(job.launcher).compiler();
    return job.shared
        .autoPchs(job.directory)
        .visit(
            new PchRequest(
                plan.unit(),
                closure,
                compiler.searchPath(),
                compiler.rules(),
                words,
                plan.keys(),
                job.cache,
                plan.inexact(),
                job.settings.get(Setting.AUTO_PCH_EAGER)));
  }

  private static Evidence preprocessed(Job job, Evidence evidence, PchVisit visit) {
    try {
      if (evidence instanceof WordEvidence words) {
        Evidence confirmed = words.confirm(job);
        confirmed.run().ifPresent(run -> visit.charge(run.cpuMillis()));
        return confirmed;
      }
    } catch (IOException contradicted) {
      // The plain compile's check comes to the same, and says why.
    }
    return evidence;
  }

  /** Has automatic PCHs learn from a compile without one, whose outputs are in place. */
  static void notePlain(
      Job job, Plan plan, PchVisit visit, RunResult run, Optional<Decision.Store> stored) {
    // The depfile of a relative command has the caller's names by now.
    if (stored.isPresent() && plan.callerNames().isEmpty()) {
      plan.writtenDepfile().ifPresent(visit::noteDepfile);
    }
    String object = requireNonNull(plan.destinations().get(Role.ROLE_PRIMARY)).path();
    visit.notePlain(run, stored.map(unused -> plan.unit().files().absolute(object)));
    job.recording.spentOnAutomaticPchs(visit.takeCharges());
  }

  @Override
  public OutputPlan outputs() {
    return check.outputs();
  }

  @Override
  public RunResult run() {
    plain.beginCodeKey();
    return visit.compile(job.launcher, check.evidence().run().isEmpty()).orElse(UNUSABLE);
  }

  @Override
  public Decision check(RunResult run, OutputWatch written) throws IOException {
    // The PCH holds the headers as they were at the scan, and the caller may have edited since.
    if (!run.succeeded() || check.findChange().isPresent()) {
      job.journal.counters().increment(Counter.AUTO_PCH_RETRIES);
      visit.charge(run.cpuMillis());
      return new Decision.Redo(plain);
    }
    // Finishing lets the caller go, and its next compile must not be taken for a rival.
    try (written) {
      return check.check(run, written, visit.offer(), Optional.of(depfile));
    }
  }

  @Override
  public void finish(RunResult run, Optional<Decision.Store> stored) {
    plain.finishCodeKey(run, stored);
    boolean writesDepfile = plan.unit().invocation().has(Effect.DEPFILE);
    if (writesDepfile) {
      check.evidence().run().flatMap(PreprocessorRun::depfile).ifPresent(visit::noteDepfile);
    }
    job.recording.usedAutomaticPch(visit.noteUse(run));
    job.recording.spentOnAutomaticPchs(visit.takeCharges());
    job.recording.submit();
    if (writesDepfile) {
      Destination file = requireNonNull(plan.destinations().get(Role.ROLE_DEPFILE));
      job.launcher.beginOutput(file.writeMode(), file.path());
      job.launcher.appendOutput(
          outputs().forCaller(Role.ROLE_DEPFILE, outputs().retarget(depfile)));
    }
    if (run.stderr().length > 0) {
      // As a hit's, it is shown only once the files are in place.
      job.launcher.beginOutput(WriteMode.STDERR, "");
      job.launcher.appendOutput(outputs().forCaller(Role.ROLE_STDERR, run.stderr()));
    }
    if (!job.launcher.finish(0)) {
      job.runUncached();
    }
  }
}
