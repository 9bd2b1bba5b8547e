package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.autopch.Cores;
import dev.once.agent.cache.CacheDirectories;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.NameSearch;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.LauncherGoneException;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Unit;
import dev.once.agent.insight.headers.ScannedUnit;
import dev.once.agent.insight.records.Recorder;
import dev.once.agent.insight.records.Recording;
import dev.once.agent.key.CodeWordsCache;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.Scanner;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.core.store.Clock;
import dev.once.core.store.Host;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** Serves calls to compile, and holds what they share. */
public final class Compiles {
  final FileDigests digests;
  final SourceFiles sources = new SourceFiles();
  final Scanner scanner = new Scanner(sources);
  final RecentCompiles recent = new RecentCompiles();
  final NameSearch names = new NameSearch();
  final CodeWordsCache words = new CodeWordsCache();
  final ScanTrust scanTrust = new ScanTrust();
  final PruningProbes pruningProbes = new PruningProbes();
  private final Clock clock = Clock.system("timer");
  private final Cores cores = new Cores(Runtime.getRuntime().availableProcessors(), clock);

  /**
   * Each waiting task holds a command line and an environment, so their number follows the heap.
   */
  final IdleWork idleWork = new IdleWork(cores, (int) Math.min(4096, Host.HEAP >> 18), clock);

  private final CacheDirectories directories;
  private final Map<CacheDirectory, DirectoryState> states = new ConcurrentHashMap<>();

  public Compiles(FileDigests digests, CacheDirectories directories) {
    this.digests = digests;
    this.directories = directories;
    directories.onClose(this::forget);
  }

  private void forget(CacheDirectory closed) {
    recent.forget(closed);
    Optional.ofNullable(states.remove(closed)).ifPresent(DirectoryState::close);
  }

  /** Ends with the launcher either served or told to run the compiler. */
  public void serve(Call call, Settings settings, Launcher launcher) {
    settings.messages().forEach(launcher::warn);
    launcher.usePrefix(settings.get(Setting.PREFIX_COMMAND));
    CacheDirectory directory;
    try {
      directory = directories.get(settings.get(Setting.DIR));
    } catch (IOException e) {
      directories.withoutDirectory().record(unavailable(e), call.directory());
      launcher.exec(call.arguments());
      return;
    }
    DirectoryState state = stateOf(directory);
    state.noteCompile();
    launcher
        .progress()
        .expect(
            settings.get(Setting.REMOTE_TIMEOUT),
            where ->
                directory
                    .journal()
                    .record(
                        new Bypass(Reason.INTERNAL_ERROR, "no progress at " + where),
                        "in " + call.directory()));
    try (Recording recording = state.recorder.start(call, settings)) {
      cores.take();
      try {
        CallCache cache = open(directory, settings);
        recording.uses(cache);
        serve(new Job(this, directory, cache, call, settings, launcher, recording));
      } catch (Bypass bypass) {
        directory.journal().record(bypass, call.directory());
        noteBypass(bypass, recording);
        launcher.exec(call.arguments());
      } finally {
        cores.release();
      }
    }
  }

  private void serve(Job job) {
    Bypass bypass;
    try (Inputs inputs = drivers(job.directory).inputsOf(job)) {
      new Pipeline(job, new Results(job)).serve(inputs);
      return;
    } catch (Bypass e) {
      bypass = e;
    } catch (LauncherGoneException e) {
      throw e;
    } catch (RuntimeException | VirtualMachineError | LinkageError e) {
      StackTraceElement[] stack = e.getStackTrace();
      bypass =
          new Bypass(
              Reason.INTERNAL_ERROR,
              RawText.fromUnicode(e + (stack.length > 0 ? " at " + stack[0] : "")));
    }
    job.journal.record(bypass, "in " + job.call.directory());
    noteBypass(bypass, job.recording);
    job.runUncached();
  }

  private static void noteBypass(Bypass bypass, Recording recording) {
    recording.bypassed(bypass);
    recording.submit();
  }

  private static CallCache open(CacheDirectory directory, Settings settings) {
    if (settings.get(Setting.DISABLE) || !settings.errors().isEmpty()) {
      throw new Bypass(
          settings.get(Setting.DISABLE) ? Reason.DISABLED : Reason.BAD_SETTING,
          RawText.fromUnicode(String.join("; ", settings.errors())));
    }
    try {
      return directory.open(settings);
    } catch (IOException e) {
      throw unavailable(e);
    }
  }

  private static Bypass unavailable(IOException cause) {
    return new Bypass(
        Reason.CACHE_UNAVAILABLE, RawText.fromUnicode(String.valueOf(cause.getMessage())));
  }

  private DirectoryState stateOf(CacheDirectory directory) {
    return states.computeIfAbsent(
        directory, unused -> new DirectoryState(directory, sources, digests, cores));
  }

  public Recorder recorder(CacheDirectory directory) {
    return stateOf(directory).recorder;
  }

  public void flushRecords() {
    flushRecords(any -> true);
  }

  public void flushRecords(Predicate<RemoteSettings> wanted) {
    states.values().forEach(state -> state.recorder.flush(wanted));
  }

  /** For {@code once check-headers}, whose calls are in other directories than its launcher. */
  public ScannedUnit study(Call call, Settings settings) throws IOException {
    CacheDirectory directory = directories.get(settings.get(Setting.DIR));
    Runner runner = autoPchs(directory).runnerFor(call);
    Unit unit = unit(call, settings, directory, runner);
    return new ScannedUnit(unit, scanner.scan(unit.forScan(runner).withUnmadePch(), true));
  }

  /** For {@code once scan}. */
  public ScanReport scan(Call call, Settings settings, Runner runner, boolean check)
      throws IOException {
    CacheDirectory directory = directories.get(settings.get(Setting.DIR));
    return ScanReport.of(unit(call, settings, directory, runner), scanner, runner, check);
  }

  /** For {@code once scan --pruned}. Empty if the unit can have no pruned key. Raw. */
  public Optional<String> prune(Call call, Settings settings, Runner runner) throws IOException {
    CacheDirectory directory = directories.get(settings.get(Setting.DIR));
    directory.openStore(settings);
    return pruningProbes.keptOf(
        planner(call, settings, directory).plan(autoPchs(directory), runner), runner);
  }

  private Unit unit(Call call, Settings settings, CacheDirectory directory, Runner runner)
      throws IOException {
    directory.openStore(settings);
    return planner(call, settings, directory).unit(runner);
  }

  Planner planner(Call call, Settings settings, CacheDirectory directory) {
    return new Planner(call, drivers(directory), settings, digests);
  }

  Drivers drivers(CacheDirectory directory) {
    return stateOf(directory).drivers.get();
  }

  /** The library for the unit's compiler to preload, if it is to have one. */
  Optional<String> hugePagesFor(
      Unit unit, Settings settings, CacheDirectory directory, Runner runner) {
    return settings.get(Setting.HUGE_PAGES) && settings.get(Setting.PREFIX_COMMAND).isEmpty()
        ? stateOf(directory).hugePages.get().libraryFor(unit, runner)
        : Optional.empty();
  }

  AutoPchs autoPchs(CacheDirectory directory) {
    return stateOf(directory).autoPchs;
  }

  /** Deletes every result and automatic PCH. */
  public void clear(CacheDirectory directory) throws IOException {
    idleWork.clear();
    directory.clear();
    autoPchs(directory).clear();
  }

  public boolean hasBackgroundWork() {
    return states.values().stream().anyMatch(state -> state.autoPchs.isBusy())
        || idleWork.isBusy()
        || directories.isUploading();
  }

  /** Gives up the PCHs and code keys that nobody waits for, and starts no more. */
  public void abandonIdleWork() {
    idleWork.close();
    states.values().forEach(state -> state.autoPchs.close());
  }

  /** Lets go of the files that have been deleted. */
  public void tidy() {
    recent.tidy();
  }

  /** Forgets what an idle agent can do without. */
  public void shrink() {
    recent.shrink();
    CacheMemory.shrinkAll();
  }

  /** For an agent that ends in good order. */
  public void close() {
    idleWork.close();
    states.values().forEach(DirectoryState::close);
  }
}
