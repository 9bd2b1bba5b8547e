package dev.once.agent.cache.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Counts events, and logs the details that a count cannot give. */
public final class Journal {
  private static final long MAX_LOG_SIZE = 1 << 20;

  private final Counters counters;
  private final @Nullable Path log;

  public Journal(Counters counters, @Nullable Path log) {
    this.counters = counters;
    this.log = log;
  }

  public Counters counters() {
    return counters;
  }

  public void record(Counter counter, String rawDetail) {
    counters.increment(counter);
    note(counter.label(), rawDetail);
  }

  public void recordLocalError(IOException cause) {
    record(Counter.LOCAL_ERRORS, RawText.fromUnicode(String.valueOf(cause.getMessage())));
  }

  public void record(Bypass bypass, String rawSubject) {
    counters.increment(bypass.reason());
    // Every build has these, and they need no explaining.
    if (bypass.reason() != Reason.LINK
        && bypass.reason() != Reason.QUERY
        && bypass.reason() != Reason.CONFIGURE_CHECK
        && bypass.reason() != Reason.DISABLED) {
      note(bypass.reason().label(), bypass.detail() + " (" + rawSubject + ")");
    }
  }

  /** The details of the counter's last event, if it has counted one and the log still has it. */
  public Optional<String> latest(Counter counter) {
    return details(counter.label(), counters.get(counter)).stream()
        .reduce((earlier, later) -> later);
  }

  private List<String> details(String label, long count) {
    if (log == null || count == 0) {
      return List.of();
    }
    String start = label + ": ";
    try {
      List<String> all =
          new String(Files.readAllBytes(log), UTF_8)
              .lines()
              .map(line -> line.substring(line.indexOf(' ') + 1))
              .filter(event -> event.startsWith(start))
              .map(event -> event.substring(start.length()))
              .toList();
      return all.subList((int) Math.max(0, all.size() - count), all.size());
    } catch (IOException e) {
      return List.of();
    }
  }

  /** Logs what is not counted. */
  public synchronized void note(String label, String rawDetail) {
    if (log == null) {
      return;
    }
    String line =
        Instant.now().truncatedTo(ChronoUnit.SECONDS)
            + " "
            + label
            + ": "
            + RawText.printable(rawDetail)
            + "\n";
    try {
      Files.writeString(log, line, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
      if (Files.size(log) > MAX_LOG_SIZE) {
        Files.move(
            log, log.resolveSibling(log.getFileName() + ".old"), StandardCopyOption.ATOMIC_MOVE);
      }
    } catch (IOException e) {
      // A full disk must not fail a build, and the event has been counted.
    }
  }
}
