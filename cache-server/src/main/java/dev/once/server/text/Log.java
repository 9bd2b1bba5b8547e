package dev.once.server.text;

import java.io.PrintWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;

/** The server's log: one line for each event, with the time and "info" or "warning". */
public final class Log {
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final PrintWriter out;
  private final Map<String, Long> lastSaid = new HashMap<>();

  public Log(PrintWriter out) {
    this.out = out;
  }

  public void info(String message) {
    write("info", message);
  }

  public void warn(String message) {
    write("warning", message);
  }

  /** For what clients can cause at will: at most one line for a topic in ten seconds. */
  public synchronized void warnSparingly(String topic, String message) {
    long now = System.nanoTime();
    if (now - lastSaid.getOrDefault(topic, now - QUIET_NANOS) >= QUIET_NANOS) {
      lastSaid.put(topic, now);
      warn(message);
    }
  }

  private synchronized void write(String level, String message) {
    out.println(
        Instant.now().truncatedTo(ChronoUnit.SECONDS) + " " + level + " " + Printable.of(message));
    out.flush();
  }

  /** Takes over the warnings of gRPC and Netty, without their stack traces. */
  public void captureLibraries() {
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
