package dev.once.agent.cache.journal;

import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.os.ThisProcess;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A file in the cache directory that an agent prints to, and deletes when it ends in good order.
 * One that is left tells of a death, and holds the last words.
 */
public final class PidFile implements AutoCloseable {
  private static final String FOLDER = "agents";

  /** The file of another container or machine cannot be judged, and is left alone for so long. */
  private static final Duration FOREIGN_AGE = Duration.ofDays(1);

  private static final int MAX_WORDS = 1 << 16;

  /**
   * How Java says that it is out of heap or has crashed, and how the agent says that it is stuck.
   */
  private static final Pattern CAUSE =
      Pattern.compile(
          "(?m)^(?:Terminating due to |# +)?(java.lang.OutOfMemoryError: (?!unable).*|SIG[A-Z]+ .*|There is insufficient memory.*|terminate called.*|a call was stuck.*)$");

  private static final Pattern NAME = Pattern.compile("(\\w+)-(\\d+)-(\\d+)");

  /** Differs wherever a pid means something else. */
  private static final Supplier<String> PID_SPACE =
      Suppliers.memoize(
          () ->
              Integer.toHexString(
                  (RawFiles.bootId()
                          + FileStatus.of("/proc/self/ns/pid").inode()
                          + " "
                          + startOf("1"))
                      .hashCode()));

  private final Path file;

  /** For this process. Where it cannot be written, a death goes unnoticed. */
  public PidFile(Path directory) {
    String pid = Long.toString(ProcessHandle.current().pid());
    file =
        directory
            .resolve(FOLDER)
            .resolve(String.join("-", PID_SPACE.get(), pid, startOf("self").orElse("0")));
    try {
      Files.createDirectories(directory.resolve(FOLDER));
      ThisProcess.printTo(file);
    } catch (IOException e) {
      // The store reports an unusable directory.
    }
  }

  /** Counts and logs the agents that have left their files, and deletes those. */
  public static void reportDeaths(Path directory, Journal journal) {
    try (Stream<Path> files = Files.list(directory.resolve(FOLDER))) {
      for (Path file : files.toList()) {
        judge(file, journal);
      }
    } catch (IOException e) {
      // No agent has been here, or another has been quicker.
    }
  }

  private static void judge(Path file, Journal journal) throws IOException {
    Matcher name = NAME.matcher(file.getFileName().toString());
    if (!name.matches()) {
      return;
    }
    boolean ours = name.group(1).equals(PID_SPACE.get());
    if (ours && startOf(name.group(2)).equals(Optional.of(name.group(3)))) {
      return;
    }
    Optional<String> cause = causeIn(file);
    if (cause.isPresent() || ours) {
      if (Files.deleteIfExists(file)) {
        journal.record(
            Counter.AGENT_DEATHS,
            "the agent with pid %s died: %s"
                .formatted(
                    name.group(2), cause.orElse("it was killed, perhaps for want of memory")));
      }
    } else if (Files.getLastModifiedTime(file)
        .toInstant()
        .plus(FOREIGN_AGE)
        .isBefore(Instant.now())) {
      Files.deleteIfExists(file);
    }
  }

  private static Optional<String> causeIn(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(Math.max(0, Files.size(file) - MAX_WORDS));
      return CAUSE
          .matcher(RawText.of(in.readNBytes(MAX_WORDS)))
          .results()
          .map(found -> found.group(1))
          .findFirst();
    }
  }

  /** When a process started, in ticks, unless it has ended. */
  private static Optional<String> startOf(String pid) {
    try {
      String status = RawText.of(RawFiles.read("/proc/" + pid + "/stat", 4096));
      List<String> fields =
          Splitter.on(' ').splitToList(status.substring(status.lastIndexOf(')') + 2));
      return fields.get(0).equals("Z") ? Optional.empty() : Optional.of(fields.get(19));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  @Override
  public void close() {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      // It is then counted as a death, which is all that is lost.
    }
  }
}
