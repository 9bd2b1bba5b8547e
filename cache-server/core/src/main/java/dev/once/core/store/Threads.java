package dev.once.core.store;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Threads that never keep the process from exiting. */
public final class Threads {
  /** The scanner's limits on nesting assume this much. */
  private static final long STACK_SIZE = 8 << 20;

  /** Under a low limit on processes, all pools together must leave most of it to the build. */
  private static final int PROCESSES_PER_THREAD = 64;

  private static final long IDLE_SECONDS = 10;

  private Threads() {}

  public static ThreadFactory named(String name) {
    return task -> {
      Thread thread = new Thread(null, task, name, STACK_SIZE);
      thread.setDaemon(true);
      return thread;
    };
  }

  /**
   * Runs up to so many tasks at a time, and keeps no thread while it is idle. Where no thread can
   * be started, a task waits for one that it has, or else is rejected.
   */
  public static ExecutorService pool(String name, int size) {
    return pool(Math.max(1, Math.min(size, Host.processes() / PROCESSES_PER_THREAD)), named(name));
  }

  static ExecutorService pool(int size, ThreadFactory threads) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            size, size, IDLE_SECONDS, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), threads) {
          @Override
          public void execute(Runnable task) {
            try {
              super.execute(task);
            } catch (OutOfMemoryError noThread) {
              // It may have been queued already.
              remove(task);
              getQueue().add(task);
              if (getPoolSize() == 0 && remove(task)) {
                throw new RejectedExecutionException("no thread can be started", noThread);
              }
            }
          }
        };
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  /** Returns false if the host allows no further thread. */
  public static boolean tryStart(Thread thread) {
    try {
      thread.start();
      return true;
    } catch (OutOfMemoryError noThread) {
      return false;
    }
  }
}
