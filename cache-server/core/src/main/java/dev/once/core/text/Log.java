package dev.once.core.text;

import com.google.common.base.Ascii;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.PrintWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;

/** The server's log: one line for each event, with the time and "info" or "warning". */
public final class Log {
  private static final long PERIOD_SECONDS = 10;
  private static final int MAX_MESSAGES_OF_A_TOPIC = 10;
  private static final int MAX_LENGTH = 1000;

  /** What has been said of a topic in this period, and how often it has come up since. */
  private static final class Topic {
    final Map<String, Long> repeats = new LinkedHashMap<>();
    long others;
  }

  private final PrintWriter out;
  private final Map<String, Topic> topics = new HashMap<>();

  /** Event loops warn too, and must not wait for whoever reads the log. */
  private final ScheduledExecutorService writer =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setNameFormat("log").setDaemon(true).build());

  public Log(PrintWriter out) {
    this.out = out;
    Future<?> unused =
        writer.scheduleWithFixedDelay(
            this::sumUp, PERIOD_SECONDS, PERIOD_SECONDS, TimeUnit.SECONDS);
  }

  public void info(String message) {
    write("info", message);
  }

  public void warn(String message) {
    write("warning", message);
  }

  /**
   * For what clients can cause at will. Within ten seconds a message is written once, and a topic
   * has ten different ones. The rest are counted, and the counts are written at the end.
   */
  public void warnSparingly(String topic, String message) {
    String line = Ascii.truncate(message, MAX_LENGTH, "...");
    synchronized (topics) {
      Topic said = topics.computeIfAbsent(topic, unused -> new Topic());
      if (said.repeats.containsKey(line)) {
        said.repeats.merge(line, 1L, Long::sum);
      } else if (said.repeats.size() < MAX_MESSAGES_OF_A_TOPIC) {
        said.repeats.put(line, 0L);
        writer.execute(() -> warn(line));
      } else {
        said.others++;
      }
    }
  }

  private void sumUp() {
    Map<String, Topic> ended;
    synchronized (topics) {
      ended = Map.copyOf(topics);
      topics.clear();
    }
    ended.forEach(
        (topic, said) -> {
          said.repeats.forEach(
              (line, count) -> {
                if (count > 0) {
                  warn(line + (count == 1 ? " (once more)" : " (" + count + " more times)"));
                }
              });
          if (said.others > 0) {
            warn(said.others + " more about " + topic + ", not shown");
          }
        });
  }

  /** Writes what has been held back. */
  public void flush() {
    Futures.getUnchecked(writer.submit(this::sumUp));
  }

  private synchronized void write(String level, String message) {
    out.println(
        Instant.now().truncatedTo(ChronoUnit.SECONDS) + " " + level + " " + Printable.of(message));
    out.flush();
  }

  /** Takes over the warnings of gRPC and Netty, and the deaths of threads, without stack traces. */
  public void captureLibraries() {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) ->
            warnSparingly("threads", "the thread " + thread.getName() + " failed: " + failure));
    LogManager.getLogManager().reset();
    Logger.getLogger("").setLevel(Level.WARNING);
    Logger.getLogger("")
        .addHandler(
            new Handler() {
              @Override
              public void publish(LogRecord record) {
                warnSparingly(
                    String.valueOf(record.getLoggerName()),
                    new SimpleFormatter().formatMessage(record)
                        + (record.getThrown() == null ? "" : ": " + record.getThrown()));
              }

              @Override
              public void flush() {}

              @Override
              public void close() {}
            });
  }
}
