package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectories;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.inputs.FileDigests;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.Launcher;
import dev.once.agent.launcher.Runner;
import dev.once.agent.os.RawText;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Journal;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Scanner;
import dev.once.agent.scan.SourceFiles;
import dev.once.agent.scan.Unit;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
import java.io.IOException;

/** Serves calls to compile, and holds what they share. */
public final class Compiles {
  final FileDigests digests;
  final SourceFiles sources = new SourceFiles();
  final Scanner scanner = new Scanner(sources);
  final RecentCompiles recent = new RecentCompiles();

  private final CacheDirectories directories;

  public Compiles(FileDigests digests, CacheDirectories directories) {
    this.digests = digests;
    this.directories = directories;
  }

  /** Ends with the launcher either served or told to run the compiler. */
  public void serve(Call call, Settings settings, Launcher launcher) {
    settings.messages().forEach(launcher::warn);
    Journal journal = directories.homeless();
    try {
      CacheDirectory directory = directories.get(settings.get(Setting.DIR));
      journal = directory.journal();
      if (settings.get(Setting.DISABLE) || !settings.errors().isEmpty()) {
        Reason reason = settings.get(Setting.DISABLE) ? Reason.DISABLED : Reason.BAD_SETTING;
        journal.record(
            new Bypass(reason, RawText.fromUnicode(String.join("; ", settings.errors()))),
            call.directory());
        launcher.exec(call.arguments());
        return;
      }
      new CompileJob(this, directory, directory.tiers(settings), call, settings, launcher).run();
    } catch (IOException e) {
      journal.record(
          new Bypass(Reason.CACHE_UNAVAILABLE, RawText.fromUnicode(String.valueOf(e.getMessage()))),
          call.directory());
      launcher.exec(call.arguments());
    }
  }

  /** For {@code once scan}. */
  public ScanReport scan(Call call, Settings settings, Runner runner, boolean check)
      throws IOException {
    Unit unit =
        new Planner(call, settings, digests)
            .unit(directories.get(settings.get(Setting.DIR)).toolchains(), runner);
    return ScanReport.of(unit, scanner, runner, check);
  }
}
