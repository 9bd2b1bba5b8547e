package dev.once.core.client;

import dev.once.core.store.Clock;
import dev.once.core.store.Threads;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/** The few threads that all of a process's clients share, however many credentials they have. */
public final class Background {
  private static final Duration RETRY = Duration.ofMillis(250);
  private static final Clock SYSTEM = Clock.system("remote-timer");

  /** For tasks that never wait for a network. */
  public static final Clock TIMER = clockOn(Runnable::run);

  /** For tasks that may. Unlike those of other clocks, they can overlap. */
  public static final Clock PROBES = clockOn(Threads.pool("probe", 4));

  private Background() {}

  /** Returns false if no thread could be started. The task may then still run later. */
  public static boolean offer(Executor pool, Runnable task) {
    try {
      pool.execute(task);
      return true;
    } catch (RejectedExecutionException | OutOfMemoryError noThread) {
      return false;
    }
  }

  /** A clock whose tasks run in the pool, as soon as that has a thread. */
  public static Clock clockOn(Executor pool) {
    return new Clock() {
      @Override
      public long nanos() {
        return SYSTEM.nanos();
      }

      @Override
      public void schedule(Duration delay, Runnable task) {
        // If the timer has no thread, the task waits in its queue until a later one starts it.
        offer(
            due -> SYSTEM.schedule(delay, due),
            () -> {
              if (!offer(pool, task)) {
                schedule(RETRY, task);
              }
            });
      }
    };
  }
}
