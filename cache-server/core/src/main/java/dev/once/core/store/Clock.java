package dev.once.core.store;

import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** The passing of time, which a test can take into its own hands. */
public interface Clock {
  /** As {@link System#nanoTime}. */
  long nanos();

  /** The tasks of one clock run one at a time. */
  void schedule(Duration delay, Runnable task);

  /**
   * Runs the task after each period, for as long as the condition holds and the task throws
   * nothing.
   */
  default void repeat(Duration period, BooleanSupplier condition, Runnable task) {
    schedule(
        period,
        () -> {
          if (condition.getAsBoolean()) {
            task.run();
            repeat(period, condition, task);
          }
        });
  }

  /** Real time. It has a thread of this name only while it has tasks. */
  static Clock system(String name) {
    ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, Threads.named(name));
    timer.setKeepAliveTime(10, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
    return new Clock() {
      @Override
      public long nanos() {
        return System.nanoTime();
      }

      @Override
      public void schedule(Duration delay, Runnable task) {
        try {
          Future<?> unused = timer.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
        } catch (OutOfMemoryError noThread) {
          // The task is queued, and runs on the thread that a later one starts.
        }
      }
    };
  }
}
