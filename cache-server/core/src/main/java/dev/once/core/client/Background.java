package dev.once.core.client;

import dev.once.core.store.Clock;
import dev.once.core.store.Threads;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/** The few threads that all of a process's clients share, however many credentials they have. */
public final class Background {
  private static final Duration RETRY = Duration.ofMillis(250);

  /** For tasks that never wait for a network. */
  public static final Clock TIMER = Clock.system("remote-timer");

  /** For tasks that may. Unlike those of other clocks, they can overlap. */
  public static final Clock PROBES = clockOn(Threads.pool("probe", 4));

  private Background() {}

  /** Returns false if no thread could be started. */
  public static boolean offer(Executor pool, Runnable task) {
    try {
      pool.execute(task);
      return true;
    } catch (RejectedExecutionException noThread) {
      return false;
    }
  }

  /** A clock whose tasks run in the pool, as soon as that has a thread. */
  public static Clock clockOn(Executor pool) {
    return new Clock() {
      @Override
      public long nanos() {
        return TIMER.nanos();
      }

      @Override
      public void schedule(Duration delay, Runnable task) {
        TIMER.schedule(
            delay,
            () -> {
              if (!offer(pool, task)) {
                schedule(RETRY, task);
              }
            });
      }
    };
  }
}
