package dev.once.agent.compile;

import com.google.common.collect.MinMaxPriorityQueue;
import dev.once.agent.autopch.Cores;
import dev.once.agent.key.Binding;
import dev.once.core.store.Key;
import dev.once.core.store.Threads;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/**
 * Makes the runs of the preprocessor over {@link DeferredCodeKey}s on cores that the build leaves
 * idle, the longest compiles first.
 */
final class DeferredCodeKeys {
  /**
   * Each holds a command line and an environment, so together they take under an eighth of the
   * heap.
   */
  private static final int MAX_WAITING =
      (int) Math.min(4096, Runtime.getRuntime().maxMemory() >> 18);

  private static final long POLL_MILLIS = 20;

  /** A run of -E that began with a compile is shorter than that, unless something is amiss. */
  private static final Duration MAX_LAG = Duration.ofSeconds(2);

  /** Whoever flushes waits for this share of the time that the compiles took, or for a moment. */
  private static final double FLUSH_SHARE = 0.1;

  private static final long MIN_FLUSH_MILLIS = 300;

  private record Waiting(DeferredCodeKey key, long worthMillis) {}

  private final Cores cores;
  private final ExecutorService workers = Executors.newCachedThreadPool(Threads.named("code-key"));
  private final MinMaxPriorityQueue<Waiting> waiting =
      MinMaxPriorityQueue.orderedBy(Comparator.comparingLong(Waiting::worthMillis).reversed())
          .maximumSize(MAX_WAITING)
          .create();

  private final Set<DeferredCodeKey> running = new HashSet<>();
  private boolean dispatching;
  private boolean closed;

  DeferredCodeKeys(Cores cores) {
    this.cores = cores;
  }

  /** Beside the compile, so that an edit just after it is not too early. */
  synchronized void startIfIdle(DeferredCodeKey key) {
    if (cores.hasIdle(running.size())) {
      start(key);
    }
  }

  private void start(DeferredCodeKey key) {
    if (closed) {
      return;
    }
    running.add(key);
    key.started = true;
    workers.execute(
        () -> {
          try {
            key.make();
          } finally {
            synchronized (this) {
              running.remove(key);
              notifyAll();
            }
          }
        });
  }

  /** The time is what a hit under the code key is likely to be worth. */
  void add(DeferredCodeKey key, Key stored, Binding binding, long worthMillis) {
    CompletableFuture<Void> aliased = key.alias(stored, binding);
    synchronized (this) {
      if (!key.started) {
        waiting.add(new Waiting(key, worthMillis));
        if (!dispatching) {
          dispatching = true;
          workers.execute(this::dispatch);
        }
        return;
      }
    }
    aliased.copy().completeOnTimeout(null, MAX_LAG.toMillis(), TimeUnit.MILLISECONDS).join();
  }

  private synchronized void dispatch() {
    try {
      while (!waiting.isEmpty() && !closed) {
        if (cores.hasIdle(running.size())) {
          start(waiting.remove().key());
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
    long end =
        System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(Math.max(MIN_FLUSH_MILLIS, millis));
    while (!closed && !waiting.isEmpty() && System.nanoTime() < end) {
      if (running.size() < cores.count()) {
        start(waiting.remove().key());
      } else {
        wait(POLL_MILLIS);
      }
    }
    Set<DeferredCodeKey> begun = Set.copyOf(running);
    for (long start = System.nanoTime();
        !Collections.disjoint(running, begun) && System.nanoTime() - start < MAX_LAG.toNanos(); ) {
      wait(POLL_MILLIS);
    }
  }

  synchronized void clear() {
    waiting.clear();
  }

  /** Starts no more. */
  synchronized void close() {
    closed = true;
  }
}
