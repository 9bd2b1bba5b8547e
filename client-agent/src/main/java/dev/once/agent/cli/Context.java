package dev.once.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableList;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.call.Call;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.ProgramSearch;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.compile.JobFlush;
import dev.once.agent.compile.ScanReport;
import dev.once.agent.daemon.Agent;
import dev.once.agent.daemon.Services;
import dev.once.agent.insight.records.Recorder;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Where a command runs: in the agent if there is one, and otherwise in a JVM of its own.
 *
 * @param arguments the command's words, raw
 * @param directory raw
 */
public record Context(
    List<String> arguments,
    Environment environment,
    String directory,
    Services services,
    Optional<Resident> resident,
    OutputStream stdout,
    OutputStream stderr) {
  private static final long PROGRESS_MILLIS = 300;
  private static final String CLEAR_LINE = "\r\033[K";

  /** The agent that the command runs in, and the launcher that called it. */
  public record Resident(Agent agent, Call call, Launcher launcher) {}

  Settings settings() {
    return services.settings().load(environment, directory);
  }

  Resident requireResident() {
    return resident.orElseThrow(() -> new CommandFailure("the agent is not running"));
  }

  CacheDirectory cacheDirectory() {
    String path = settings().get(Setting.DIR);
    try {
      return services.directories().get(path);
    } catch (IOException e) {
      throw unusable(e);
    }
  }

  Recorder recorder() {
    return services.compiles().recorder(cacheDirectory());
  }

  /**
   * Waits for background work, with progress on a terminal. Describes the uploads that could not be
   * made.
   */
  List<String> flush() throws InterruptedException {
    services.directories().takeOverUploads(settings());
    return flushOwnWork();
  }

  /** The same, but what earlier jobs have left stays unsent. */
  List<String> flushOwnWork() throws InterruptedException {
    JobFlush job = new JobFlush(services.compiles(), services.directories(), settings());
    Optional<Launcher> terminal =
        resident.filter(caller -> caller.call().terminal().present()).map(Resident::launcher);
    FutureTask<List<String>> flush = new FutureTask<>(job::await);
    // Only the progress needs a second thread.
    if (terminal.isEmpty() || !Threads.tryStart(Threads.named("flush").newThread(flush))) {
      flush.run();
    }
    for (boolean shown = false; ; shown = true) {
      try {
        List<String> problems = flush.get(PROGRESS_MILLIS, TimeUnit.MILLISECONDS);
        if (shown) {
          terminal.ifPresent(launcher -> launcher.print(2, CLEAR_LINE.getBytes(UTF_8)));
        }
        return problems;
      } catch (TimeoutException e) {
        int left = job.countUploads();
        String progress =
            left == 0
                ? "finishing keys and reports"
                : ReportText.plural(left, "upload", "uploads") + " to go";
        terminal.ifPresent(
            launcher -> launcher.print(2, (CLEAR_LINE + "once: " + progress).getBytes(UTF_8)));
      } catch (ExecutionException e) {
        throw new CommandFailure("the flush failed: " + e.getCause());
      }
    }
  }

  /** Those of that name on the caller's PATH, in its order. */
  List<String> findPrograms(String name) {
    return ImmutableList.copyOf(
        ProgramSearch.matches(name, environment, new FileView(directory, services.digests())));
  }

  /** The first of them that is not a link to us. The path of such a link stands for its name. */
  Optional<String> findCompiler(String name) {
    List<String> programs = findPrograms(name);
    if (name.contains("/") && programs.stream().anyMatch(this::isLinkToOnce)) {
      programs = findPrograms(PathNames.baseName(name));
    }
    return programs.stream().filter(path -> !isLinkToOnce(path)).findFirst();
  }

  private boolean isLinkToOnce(String path) {
    return RawFiles.realPath(PathNames.resolve(directory, path))
        .filter(real -> PathNames.baseName(real).equals("once"))
        .isPresent();
  }

  /** The command starts with the compiler's path. */
  ScanReport scan(List<String> command, boolean check) throws IOException {
    Resident caller = requireResident();
    Call call = new Call(command.get(0), command, directory, environment, caller.call().terminal());
    return services.compiles().scan(call, services.settings().load(call), caller.launcher(), check);
  }

  Optional<String> prune(List<String> command) throws IOException {
    Resident caller = requireResident();
    Call call = new Call(command.get(0), command, directory, environment, caller.call().terminal());
    return services.compiles().prune(call, services.settings().load(call), caller.launcher());
  }

  CommandFailure unusable(IOException cause) {
    return new CommandFailure(
        "cannot use the cache directory "
            + RawText.printable(settings().get(Setting.DIR))
            + ": "
            + cause.getMessage());
  }
}
