package dev.once.agent.cli;

import dev.once.agent.cache.Remotes;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.cache.remote.Trim;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.provenance.BuildNames;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.core.remote.DirectoryAddress;
import dev.once.core.text.ByteSize;
import dev.once.core.text.Durations;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "trim",
    description =
        "Wait for uploads, and then delete from a directory that is a remote whatever is beyond any of the limits.")
final class TrimCommand extends Subcommand {
  @Option(
      names = "--max-size",
      paramLabel = "SIZE",
      description =
          "Keep at most this much, such as 500M. The least recently used results go first.")
  private @Nullable String maxSize;

  @Option(
      names = "--max-age",
      paramLabel = "DURATION",
      description = "Keep only what has been used within this time, such as 7d.")
  private @Nullable String maxAge;

  @Option(
      names = "--unused",
      description =
          "Keep only what this job has used: the calls with this build id, and those of this cache directory that had none.")
  private boolean unused;

  @Parameters(
      arity = "0..1",
      paramLabel = "DIRECTORY",
      description = "By default, the one in the setting remote.")
  private @Nullable String directory;

  @Override
  public Integer call() throws InterruptedException {
    Optional<Long> size =
        Optional.ofNullable(maxSize)
            .map(
                text ->
                    ByteSize.parseAny(text)
                        .orElseThrow(
                            () -> misuse("--max-size must be a size such as 800K, 500M or 1.5G")));
    Optional<Duration> age =
        Optional.ofNullable(maxAge)
            .map(
                text ->
                    Durations.parse(text)
                        .orElseThrow(() -> misuse("--max-age must be " + Durations.ALLOWED)));
    if (size.isEmpty() && age.isEmpty() && !unused) {
      throw misuse("give at least one of --max-size, --max-age and --unused");
    }
    Settings settings = context().settings();
    String path = path(settings);
    List<String> problems = context().flush();
    problems.forEach(this::warn);
    Trim trim = new Trim(size, age, job(settings), unused && problems.isEmpty(), Instant.now());
    Trim.Outcome outcome;
    try {
      outcome = Remotes.trim(path, trim, settings.get(Setting.REMOTE_TIMEOUT));
    } catch (IOException e) {
      throw new CommandFailure("cannot trim " + RawText.printable(path) + ": " + e.getMessage());
    }
    if (unused && !(trim.onlyUsed() && outcome.jobUsedAny())) {
      warn(
          "--unused is ignored, since "
              + (trim.onlyUsed()
                  ? "this job has used nothing there"
                  : "some of this job's uses may not be recorded"));
    }
    out()
        .println(
            "Deleted "
                + describe(outcome.deleted())
                + ", and kept "
                + describe(outcome.kept())
                + ".");
    if (outcome.failure().isPresent()) {
      throw new CommandFailure("the trim is incomplete: " + outcome.failure().get());
    }
    return 0;
  }

  /** Raw. */
  private String path(Settings settings) {
    if (!settings.errors().isEmpty()) {
      throw new CommandFailure(settings.errors().get(0));
    }
    if (directory != null) {
      String raw = RawText.fromUnicode(directory);
      if (raw.isEmpty()) {
        throw misuse("DIRECTORY is empty");
      }
      return DirectoryAddress.parse(raw)
          .map(DirectoryAddress::path)
          .orElse(PathNames.resolve(context().directory(), raw));
    }
    RemoteSettings remote = RemoteSettings.of(settings);
    if (!remote.isDirectory()) {
      throw new CommandFailure(
          (remote.urls().isEmpty() ? "no remote is set" : remote.shownUrl() + " is no directory")
              + "; name a directory, or set ONCE_REMOTE to file:///ABSOLUTE/PATH. The setting max_size limits the local cache");
    }
    if (settings.get(Setting.REMOTE_READ_ONLY) || settings.get(Setting.READ_ONLY)) {
      throw new CommandFailure(
          "the settings make "
              + remote.shownUrl()
              + " read-only; to trim it anyway, name the directory");
    }
    return remote.directory();
  }

  private Set<String> job(Settings settings) {
    Set<String> names = new HashSet<>();
    BuildNames.pipeline(settings).ifPresent(names::add);
    // A trim by cron needs no cache directory.
    if (unused) {
      names.add(context().cacheDirectory().unnamedJob());
    }
    return names;
  }

  private static String describe(Trim.Amount amount) {
    return ReportText.plural(amount.objects(), "object", "objects")
        + " ("
        + ByteSize.format(amount.bytes())
        + ")";
  }
}
