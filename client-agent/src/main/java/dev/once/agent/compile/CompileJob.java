package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Tiers;
import dev.once.agent.inputs.InputFile;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Stage;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.PchUse;
import dev.once.agent.key.TextAudit;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.Launcher;
import dev.once.agent.launcher.LauncherGoneException;
import dev.once.agent.lex.ScanAbandoned;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.output.Depfile;
import dev.once.agent.output.Destination;
import dev.once.agent.output.OutputPlan;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Journal;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Closure;
import dev.once.agent.scan.ScanCheck;
import dev.once.agent.scan.Unit;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** The way of one compile: from the cheapest key to the dearest, and then to the compiler. */
final class CompileJob {
  private final Compiles shared;
  private final CacheDirectory directory;
  private final Settings settings;
  private final Job job;
  private final Call call;
  private final Launcher launcher;
  private List<String> arguments;

  CompileJob(
      Compiles shared,
      CacheDirectory directory,
      Tiers tiers,
      Call call,
      Settings settings,
      Launcher launcher) {
    this.shared = shared;
    this.directory = directory;

    this.call = call;
    this.settings = settings;
    this.launcher = launcher;
    Journal journal = directory.journal();
    job =
        new Job(
            call,
            launcher,
            tiers,
            journal,
            new Lookup(tiers, call, settings, launcher, journal.counters()));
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
    job.journal().record(bypass, "in " + call.directory());
    launcher.exec(arguments);
  }

  private void serve() {
    Optional<RecentCompiles.Recent> recent = shared.recent.find(call, settings);
    if (recent.isPresent()) {
      arguments = recent.get().arguments();
      if (hits(recent.get().keys(), recent.get().outputs(), false)) {
        return;
      }
    }
    Planner planner = new Planner(call, settings, shared.digests);
    arguments = planner.arguments();
    Plan plan =
        planner.plan(
            directory.toolchains(),
            shared.pchFiles,
            job.tiers(),
            settings.get(Setting.AUTO_PCH),
            launcher);
    Closure closure;
    try {
      closure = shared.scanner.scan(plan.unit(), launcher);
    } catch (ScanAbandoned e) {
      serveUnscanned(plan, Counter.SCANS_ABANDONED, e.cause());
      return;
    }
    Optional<PchUse> pch =
        shared.pchFiles.identify(plan.unit(), closure.precompiled(), job.tiers());
    KeySet contentKeys = plan.keys().content(closure, pch);
    shared.recent.remember(call, settings, plan, contentKeys);
    boolean tried = recent.isPresent() && recent.get().keys().all().equals(contentKeys.all());
    if (!tried && hits(contentKeys, plan.outputs(), false)) {
      return;
    }
    if (pch.isPresent()) {
      servePchUser(plan, closure, pch.get(), contentKeys);
      return;
    }
    Optional<String> disagreement =
        new ScannedMiss(job, plan, closure, contentKeys, shared.autoPchs(directory)).serve();
    if (disagreement.isPresent()) {
      // An edit since the scan explains it, and says nothing against the scanner.
      boolean edited = plan.unit().files().findChange().isPresent();
      serveUnscanned(
          plan, edited ? Counter.SCANS_ABANDONED : Counter.SCAN_DISAGREEMENTS, disagreement.get());
    }
  }

  /**
   * The scan read the headers, but the compiler takes its macros from the PCH, which may be stale.
   */
  private void servePchUser(Plan plan, Closure closure, PchUse pch, KeySet keys) {
    Unit unit = plan.unit();
    boolean clang = unit.toolchain().isClang();
    Preprocessing preprocessing =
        clang ? Preprocessing.plain(unit, launcher) : Preprocessing.loadingPch(unit, launcher);
    TextAudit audit = new TextAudit(unit, preprocessing.text());
    Binding binding = audit.binding(plan.location(), true);
    Optional<String> disagreement = ScanCheck.findDisagreement(unit, closure, preprocessing.text());
    if (disagreement.isPresent()) {
      serveUnscanned(plan, Counter.SCANS_ABANDONED, "with its PCH, " + disagreement.get());
      return;
    }
    // Clang's -E does not load the PCH, so only its front end can say what is read after it.
    Supplier<Optional<String>> check =
        () -> {
          if (clang || audit.changesMacrosWhenCompiled()) {
            ScanCheck.requireScanned(
                unit,
                closure,
                pch.covered(),
                fullDepfile(plan)
                    .orElseGet(() -> Preprocessing.filesReadWhenCompiled(unit, launcher)));
          }
          return unit.files().findChange();
        };
    job.miss(plan, preprocessing, List.of(keys), binding, check).compile();
  }

  /** What the compile has just listed, if it was asked for system headers too. */
  private static Optional<List<String>> fullDepfile(Plan plan) {
    Destination depfile = plan.destinations().get(Role.ROLE_DEPFILE);
    if (depfile == null
        || !plan.unit().invocation().all(Effect.DEPFILE).stream()
            .allMatch(option -> option.name().endsWith("-MD"))) {
      return Optional.empty();
    }
    try {
      return Depfile.parse(
              RawText.of(
                  RawFiles.read(plan.unit().files().absolute(depfile.path()), InputFile.MAX_SIZE)))
          .map(Depfile::paths);
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private boolean hits(KeySet keys, OutputPlan outputs, boolean preprocessed) {
    Optional<Tiers.Hit> hit = job.lookup().stage(keys, outputs);
    hit.ifPresent(found -> job.lookup().finish(found, outputs, preprocessed));
    return hit.isPresent();
  }

  private void serveUnscanned(Plan plan, Counter event, String cause) {
    Unit unit = plan.unit();
    if (!unit.invocation().language().needsPreprocessing()) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, cause);
    }
    if (unit.invocation().stage() == Stage.PRECOMPILED_HEADER
        || shared.pchFiles.identify(unit, List.of(), job.tiers()).isPresent()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "in a unit that cannot be scanned: " + cause);
    }
    Preprocessing preprocessing = Preprocessing.thorough(unit, launcher);
    job.journal().record(event, unit.invocation().source() + ": " + cause);
    Optional<PchUse> pch =
        preprocessing
            .text()
            .loadedPch()
            .flatMap(
                path ->
                    shared.pchFiles.identify(
                        unit, List.of(new Closure.Precompiled(path, 0)), job.tiers()));
    if (pch.isPresent()) {
      // For its check of the time macros.
      Preprocessing.loadingPch(unit, launcher);
    }
    KeySet keys =
        plan.keys()
            .unscanned(preprocessing.text(), preprocessing.diagnostics(), pch, shared.sources);
    TextAudit audit = new TextAudit(unit, preprocessing.text());
    Binding binding = audit.binding(plan.location(), pch.isPresent());
    if (audit.changesMacrosWhenCompiled()) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT,
          "#pragma GCC target or optimize in a unit that cannot be scanned");
    }
    if (!hits(keys, plan.outputs(), true)) {
      // With no scan there is no list of failed lookups, so only a second run shows a new header.
      Supplier<Optional<String>> change =
          () ->
              unit.files()
                  .findChange()
                  .or(
                      () ->
                          Optional.of("the preprocessed text")
                              .filter(
                                  unused ->
                                      !Preprocessing.thorough(unit, launcher)
                                          .isSameAs(preprocessing)));
      job.miss(plan, preprocessing, List.of(keys), binding, change).compile();
    }
  }
}
