package dev.once.tools.process;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Waits for something that other processes will bring about. */
public final class Await {
  private static final long LIMIT_NANOS = TimeUnit.MINUTES.toNanos(2);

  /** Whether it has come about. */
  public interface Condition {
    boolean holds() throws IOException;
  }

  private Await() {}

  /** Returns how long it took. */
  public static Duration until(String what, Condition condition) throws IOException {
    return until(what, Duration.ofMillis(50), condition);
  }

  /** For what takes seconds, and costs a server some work each time that it is asked. */
  public static Duration atLeisure(String what, Condition condition) throws IOException {
    return until(what, Duration.ofMillis(250), condition);
  }

  private static Duration until(String what, Duration pause, Condition condition)
      throws IOException {
    long start = System.nanoTime();
    while (!condition.holds()) {
      if (System.nanoTime() - start > LIMIT_NANOS) {
        throw new IOException("gave up waiting until " + what);
      }
      LockSupport.parkNanos(pause.toNanos());
    }
    return Duration.ofNanos(System.nanoTime() - start);
  }
}
