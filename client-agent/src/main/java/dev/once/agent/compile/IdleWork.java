package dev.once.agent.compile;

import com.google.common.collect.MinMaxPriorityQueue;
import dev.once.agent.autopch.Cores;
import dev.once.agent.call.WorkingMemory;
import dev.once.core.store.Clock;
import dev.once.core.store.Threads;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** Runs tasks that nobody waits for on cores that the build leaves idle, the worthiest first. */
final class IdleWork {
  /** A task that began with a compile is shorter than that, unless something is amiss. */
  static final Duration MAX_LAG = Duration.ofSeconds(2);

  private static final long POLL_MILLIS = 20;

  /** Whoever flushes waits for this share of what the tasks are worth, or for a moment. */
  private static final double FLUSH_SHARE = 0.1;

  private static final long MIN_FLUSH_MILLIS = 300;

  private record Waiting(Runnable task, long worthMillis) {}

  private final Cores cores;
  private final Clock clock;

  private final MinMaxPriorityQueue<Waiting> waiting;
  private final Set<Runnable> running = new HashSet<>();
  private boolean dispatching;
  private boolean closed;

  /** Past so many waiting tasks, the least worthy is dropped. */
  IdleWork(Cores cores, int maxWaiting, Clock clock) {
    this.cores = cores;
    this.clock = clock;
    waiting =
        MinMaxPriorityQueue.orderedBy(Comparator.comparingLong(Waiting::worthMillis).reversed())
            .maximumSize(maxWaiting)
            .create();
  }

  /** Returns whether it has started. */
  synchronized boolean startIfIdle(Runnable task) {
    return !closed && cores.allowBackgroundWork() && cores.hasIdle(running.size()) && start(task);
  }

  /** A task for which there is no thread is dropped. */
  private boolean start(Runnable task) {
    boolean started =
        spawn(
            () -> {
              try {
                WorkingMemory.run(task);
              } finally {
                synchronized (this) {
                  running.remove(task);
                  notifyAll();
                }
              }
            });
    if (started) {
      running.add(task);
    }
    return started;
  }

  private static boolean spawn(Runnable work) {
    return Threads.tryStart(Threads.named("idle").newThread(work));
  }

  /** The worth is the time that the task is likely to save. */
  synchronized void add(Runnable task, long worthMillis) {
    if (cores.allowBackgroundWork()) {
      waiting.add(new Waiting(task, worthMillis));
      dispatching = dispatching || spawn(this::dispatch);
    }
  }

  private synchronized void dispatch() {
    try {
      while (!waiting.isEmpty() && !closed) {
        if (cores.hasIdle(running.size())) {
          start(waiting.remove().task());
        } else {
          wait(POLL_MILLIS);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      dispatching = false;
    }
  }

  synchronized boolean isBusy() {
    return !running.isEmpty() || dispatching;
  }

  /** Those that take longer go on in the background, for as long as the agent lives. */
  synchronized void flush() throws InterruptedException {
    long millis =
        Math.round(
            FLUSH_SHARE * waiting.stream().mapToLong(Waiting::worthMillis).sum() / cores.count());
    long end = clock.nanos() + TimeUnit.MILLISECONDS.toNanos(Math.max(MIN_FLUSH_MILLIS, millis));
    while (!closed && !waiting.isEmpty() && clock.nanos() < end) {
      if (running.size() < cores.count()) {
        start(waiting.remove().task());
      } else {
        wait(POLL_MILLIS);
      }
    }
    Set<Runnable> begun = Set.copyOf(running);
    for (end = clock.nanos() + MAX_LAG.toNanos();
        !Collections.disjoint(running, begun) && clock.nanos() < end; ) {
      wait(POLL_MILLIS);
    }
  }

  synchronized void clear() {
    waiting.clear();
  }

  /**
   * Whether the stores are about to close, so that a task that is under way should keep nothing.
   */
  synchronized boolean isClosed() {
    return closed;
  }

  /** Starts no more. */
  synchronized void close() {
    closed = true;
  }
}
