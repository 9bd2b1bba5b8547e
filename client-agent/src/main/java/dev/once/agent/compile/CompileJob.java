package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.LauncherGoneException;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.insight.records.Trace;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.key.Snapshots;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.core.store.Key;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The way of one compile: from the cheapest key to the dearest, and then to the compiler. */
final class CompileJob {
  private final Compiles shared;
  private final CacheDirectory directory;
  private final Settings settings;
  private final Job job;
  private List<String> arguments;
  private List<Key> tried = List.of();

  CompileJob(
      Compiles shared,
      CacheDirectory directory,
      Tiers tiers,
      Call call,
      Settings settings,
      Launcher launcher,
      Trace trace) {
    trace.uses(tiers);
    this.shared = shared;
    this.directory = directory;
    this.settings = settings;
    Journal journal = directory.journal();
    job =
        new Job(
            call,
            settings,
            launcher,
            tiers,
            journal,
            new Lookup(tiers, call, settings, launcher, journal.counters(), trace),
            trace);
    arguments = call.arguments();
  }

  void run() {
    try {
      serve();
    } catch (Bypass bypass) {
      giveUp(bypass);
    } catch (LauncherGoneException e) {
      throw e;
    } catch (RuntimeException | StackOverflowError | LinkageError e) {
      StackTraceElement[] trace = e.getStackTrace();
      giveUp(
          new Bypass(
              Reason.INTERNAL_ERROR,
              RawText.fromUnicode(e + (trace.length > 0 ? " at " + trace[0] : ""))));
    }
  }

  private void giveUp(Bypass bypass) {
    job.journal().record(bypass, "in " + job.call().directory());
    job.trace().bypassed(bypass);
    job.trace().submit();
    job.launcher().exec(arguments);
  }

  private void serve() {
    Drivers drivers = shared.drivers(directory);
    Optional<TracedFamily> traced = drivers.tracing(job.call(), settings);
    if (traced.isPresent()) {
      new TracedJob(shared, job, traced.get()).serve();
      return;
    }
    RecentCompiles.Request request =
        RecentCompiles.request(
            job.call(), drivers.variables(), settings, job.tiers().restrictedArea());
    Optional<RecentCompiles.Recent> recent = shared.recent.find(request, job.call().environment());
    if (recent.isPresent() && hitsAgain(recent.get())) {
      return;
    }
    Plan plan = plan(drivers);
    job.tiers().hints().meetUnit(plan.keys().name());
    SharedAnswers answers = new SharedAnswers(job.tiers().hints(), plan.unit().toolchain());
    ScanHints hints = new ScanHints(job, plan, shared.digests);
    // If the call was seen before, its files have just changed, and so its hint is stale too.
    Optional<KeySet> hinted = shared.recent.hasSeen(request) ? Optional.empty() : hints.find();
    if (hinted.isPresent()) {
      job.trace().planned(plan.outputs(), plan.location().roots(), false);
      job.journal().counters().increment(Counter.SCANS_SPARED);
      if (hits(request, plan, hinted.get(), false)) {
        return;
      }
    }
    Scan scan;
    try {
      scan = scan(plan);
    } catch (ScanAbandoned e) {
      miss(plan, miss -> miss.serve(new ScanFailure(Counter.SCANS_ABANDONED, e.cause())));
      return;
    }
    boolean hit = hits(request, plan, scan.keys(), scan.pch().isPresent());
    answers.keepIfGrown();
    if (hinted.isEmpty()) {
      hints.keep(scan);
    }
    if (!hit) {
      miss(plan, miss -> miss.serve(scan));
    }
  }

  /**
   * Looks up the keys of the unit's own files, with those of any hidden inputs that it is known to
   * have.
   */
  private boolean hits(RecentCompiles.Request request, Plan plan, KeySet own, boolean ownPch) {
    Optional<OtherInputs> others =
        new HiddenInputNotes(job.tiers().notes())
            .find(own)
            .map(names -> new OtherInputs(plan.unit(), names, job.launcher()));
    others.ifPresent(job.trace()::alsoKeyed);
    Plan whole = others.map(plan::with).orElse(plan);
    KeySet keys = whole.extend(own);
    boolean hit = !tried.equals(keys.all()) && job.lookup().hits(keys, whole.outputs());
    hit =
        hit
            || WatchedCompile.of(shared, job, whole)
                .filter(one -> one.hits(keys, false))
                .isPresent();
    tried = keys.all();
    // Only now, so that a hit does not wait for it.
    shared.recent.remember(request, whole, keys, ownPch);
    return hit;
  }

  private boolean hitsAgain(RecentCompiles.Recent recent) {
    arguments = recent.arguments();
    tried = recent.keys().all();
    job.trace().planned(recent.outputs(), recent.roots(), recent.ownPch());
    return job.lookup().hits(recent.keys(), recent.outputs());
  }

  private Plan plan(Drivers drivers) {
    Planner planner = new Planner(job.call(), drivers, settings, shared.digests);
    arguments = planner.arguments();
    Plan plan = planner.plan(shared.autoPchs(directory), job.launcher());
    job.trace().planned(plan.outputs(), plan.location().roots(), false);
    return plan;
  }

  private Scan scan(Plan plan) {
    Scan scan = Scan.of(plan, shared.scanner, job.launcher());
    job.trace().planned(plan.outputs(), plan.location().roots(), scan.pch().isPresent());
    job.trace()
        .keyed(
            () ->
                new Snapshots(plan.unit(), plan.location(), settings)
                    .of(scan.closure(), scan.pch(), scan.keys()));
    return scan;
  }

  private void miss(Plan plan, Consumer<Miss> serving) {
    try (PathWatch inputs = new PathWatch(plan.unit().files())) {
      serving.accept(new Miss(job, plan, shared, directory, inputs));
    }
  }
}
