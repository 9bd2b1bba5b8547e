package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.family.Modules;
import dev.once.agent.family.Unit;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Roots;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.proto.v1.HiddenInputs;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The inputs of a compile whose includes Once can follow by itself. */
final class ScannedInputs implements Inputs {
  private final Job job;
  private final RecentCompiles.Request request;
  private final Supplier<Plan> plan = Suppliers.memoize(this::makePlan);
  private final Supplier<ScanHints> hints;
  private @Nullable Scan scan;
  private @Nullable Examination examination;
  private @Nullable PathWatch watch;
  private @Nullable ScanFailure failure;
  private boolean hinted;

  /** What there is to remember of the latest keys. */
  private Runnable remember = () -> {};

  /** The variables are all those that a key, or the choice of one, can depend on. */
  ScannedInputs(Job job, List<String> variables) {
    this.job = job;
    hints = Suppliers.memoize(() -> new ScanHints(job, plan.get()));
    request = RecentCompiles.Request.of(job, job.call.environment().assignments(variables));
  }

  @Override
  public Iterable<Candidate> candidates() {
    return Candidate.inTurn(
        List.of(this::seenBefore, this::fromHint, this::fromScan, this::fromCompiler));
  }

  private Iterable<Candidate> seenBefore() {
    return job.shared.recent.find(job, request);
  }

  private Plan makePlan() {
    Planner planner = job.shared.planner(job.call, job.settings, job.directory);
    job.follow(planner.arguments());
    Plan made = planner.plan(job.shared.autoPchs(job.directory), job.launcher);
    OutputPlan outputs =
        new OutputPlan(made.written(), Roots.NONE, made.source(), made.callerNames());
    job.follow(made.unit().call().arguments(), outputs);
    job.prepareLauncher();
    planner.obstacle().ifPresent(job.recording::notRewritten);
    job.recording.reaches(planner::reach);
    job.recording.planned(outputs, made.location().roots(), false);
    job.cache.progress().meetUnit(made.keys().name());
    return made;
  }

  private Iterable<Candidate> fromHint() {
    Optional<KeySet> keys =
        job.verifying ? Optional.empty() : hints.get().find(job.shared.recent.hasSeen(request));
    hinted = keys.isPresent();
    if (!hinted) {
      return List.of();
    }
    job.journal.counters().increment(Counter.SCANS_SPARED);
    return ofOwnFiles(keys.get(), false, () -> {});
  }

  private Iterable<Candidate> fromScan() {
    ScanHints ofUnit = hints.get();
    Scan made;
    try {
      made = Scan.of(plan.get(), job.shared.scanner, job.launcher);
    } catch (ScanAbandoned e) {
      failure = new ScanFailure(Counter.SCANS_ABANDONED, e.cause());
      return List.of();
    }
    scan = made;
    job.recording.usesOwnPch(made.pch().isPresent());
    return ofOwnFiles(made.keys(), made.pch().isPresent(), () -> ofUnit.keep(made, hinted));
  }

  /** The keys of the unit's own files, with those of any hidden inputs that it is known to have. */
  private Iterable<Candidate> ofOwnFiles(KeySet own, boolean ownPch, Runnable keepHints) {
    Plan whole =
        job.cache
            .sideRecords()
            .find(
                SideRecord.HIDDEN_INPUTS,
                Examination.nameOfHiddenInputs(own),
                HiddenInputs.parser())
            .map(names -> plan.get().with(names, job.launcher))
            .orElseGet(plan);
    KeySet keys = whole.extend(own);
    remember =
        () -> {
          job.shared.recent.remember(request, whole, keys, ownPch);
          keepHints.run();
        };
    return Candidate.inTurn(
        List.of(
            () -> List.of(new Candidate(keys, whole.outputs(keys), false, remember)),
            () ->
                TracedCompile.ifNeeded(job, whole, keys)
                    .map(traced -> traced.candidates(false, remember))
                    .orElse(List.of())));
  }

  private Iterable<Candidate> fromCompiler() {
    remember.run();
    Unit unit = plan.get().unit();
    job.shared
        .hugePagesFor(unit, job.settings, job.directory, job.launcher)
        .ifPresent(library -> job.launcher.preload(unit.call().program(), library));
    job.beginExamination();
    watch = new PathWatch(unit.files());
    unit.family()
        .modules()
        .layoutOf(unit)
        .flatMap(Modules.Layout::ownDirectory)
        .ifPresent(watch::expect);
    examination =
        new Examination(
            job,
            plan.get(),
            watch,
            scan != null
                ? Examination.gather(job, plan.get(), scan)
                : TextEvidence.gather(job, plan.get(), requireNonNull(failure)));
    return examination.candidates();
  }

  @Override
  public Miss prepareMiss() {

    return requireNonNull(examination).prepareMiss();
  }

  @Override
  public void close() {
    if (watch != null) {
      watch.close();
    }
  }
}
