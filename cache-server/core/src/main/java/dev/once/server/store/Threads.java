package dev.once.server.store;

import java.util.concurrent.ThreadFactory;

/** Threads that never keep the process from exiting. */
public final class Threads {
  /** The scanner's limits on nesting assume this much. */
  private static final long STACK_SIZE = 8 << 20;

  private Threads() {}

  public static ThreadFactory named(String name) {
    return task -> {
      Thread thread = new Thread(null, task, name, STACK_SIZE);
      thread.setDaemon(true);
      return thread;
    };
  }
}
