package dev.once.core.store;

import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The passing of time, which a test can take into its own hands. */
public interface Clock {
  /** As {@link System#nanoTime}. */
  long nanos();

  /** The tasks of one clock run one at a time. */
  void schedule(Duration delay, Runnable task);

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
        Future<?> unused = timer.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
      }
    };
  }
}
