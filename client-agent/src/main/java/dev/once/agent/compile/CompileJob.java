package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Tiers;
import dev.once.agent.history.Trace;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.PchUse;
import dev.once.agent.key.Snapshots;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.Launcher;
import dev.once.agent.launcher.LauncherGoneException;
import dev.once.agent.lex.ScanAbandoned;
import dev.once.agent.os.RawText;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Journal;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Closure;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
import java.util.List;
import java.util.Optional;

/** The way of one compile: from the cheapest key to the dearest, and then to the compiler. */
final class CompileJob {
  private final Compiles shared;
  private final CacheDirectory directory;
  private final Settings settings;
  private final Job job;
  private List<String> arguments;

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
    Optional<RecentCompiles.Recent> recent = shared.recent.find(job.call(), settings);
    if (recent.isPresent()) {
      arguments = recent.get().arguments();
      job.trace().planned(recent.get().outputs(), recent.get().roots(), recent.get().ownPch());
      if (job.lookup().hits(recent.get().keys(), recent.get().outputs(), false)) {
        return;
      }
    }
    Planner planner = new Planner(job.call(), settings, shared.digests);
    arguments = planner.arguments();
    Plan plan =
        planner.plan(
            directory.toolchains(),
            shared.pchFiles,
            job.tiers(),
            settings.get(Setting.AUTO_PCH),
            job.launcher());
    job.trace().planned(plan.outputs(), plan.location().roots(), false);
    UnscannedUnit unscanned = new UnscannedUnit(shared, job, plan);
    Closure closure;
    try {
      closure = shared.scanner.scan(plan.unit(), job.launcher());
    } catch (ScanAbandoned e) {
      unscanned.serve(Counter.SCANS_ABANDONED, e.cause());
      return;
    }
    Optional<PchUse> pch =
        shared.pchFiles.identify(plan.unit(), closure.precompiled(), job.tiers());
    KeySet contentKeys = plan.keys().content(closure, pch);
    job.trace().planned(plan.outputs(), plan.location().roots(), pch.isPresent());
    job.trace()
        .keyed(() -> new Snapshots(plan.unit(), plan.location()).of(closure, pch, contentKeys));
    boolean tried = recent.isPresent() && recent.get().keys().all().equals(contentKeys.all());
    boolean hit = !tried && job.lookup().hits(contentKeys, plan.outputs(), false);
    // Only now, so that a hit does not wait for it.
    shared.recent.remember(job.call(), settings, plan, contentKeys, pch.isPresent());
    if (hit) {
      return;
    }
    if (pch.isPresent()) {
      new PchUserMiss(job, plan, closure, pch.get(), contentKeys)
          .serve()
          .ifPresent(
              disagreement ->
                  unscanned.serve(Counter.SCANS_ABANDONED, "with its PCH, " + disagreement));
      return;
    }
    Optional<String> disagreement =
        new ScannedMiss(job, plan, closure, contentKeys, shared.autoPchs(directory)).serve();
    if (disagreement.isPresent()) {
      // An edit since the scan explains it, and says nothing against the scanner.
      boolean edited = plan.unit().files().findChange().isPresent();
      unscanned.serve(
          edited ? Counter.SCANS_ABANDONED : Counter.SCAN_DISAGREEMENTS, disagreement.get());
    }
  }
}
