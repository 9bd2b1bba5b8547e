package dev.once.agent.compile;

import com.google.common.collect.MinMaxPriorityQueue;
import dev.once.agent.autopch.Cores;
import dev.once.core.store.Threads;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/**
 * Makes the previews of {@link Filing}s on cores that the build leaves idle, the longest compiles
 * first.
 */
final class Filings {
  /**
   * Each holds a command line and an environment, so together they take under an eighth of the
   * heap.
   */
  private static final int MAX_WAITING =
      (int) Math.min(4096, Runtime.getRuntime().maxMemory() >> 18);

  private static final long POLL_MILLIS = 20;

  /** A preview that began with a compile is shorter than that, unless something is amiss. */
  private static final Duration MAX_LAG = Duration.ofSeconds(2);

  /** Whoever flushes waits for this share of the time that the compiles took, or for a moment. */
  private static final double FLUSH_SHARE = 0.1;

  private static final long MIN_FLUSH_MILLIS = 300;

  private record Waiting(Filing filing, long compileMillis) {}

  private final Cores cores;
  private final ExecutorService workers = Executors.newCachedThreadPool(Threads.named("filing"));
  private final MinMaxPriorityQueue<Waiting> waiting =
      MinMaxPriorityQueue.orderedBy(Comparator.comparingLong(Waiting::compileMillis).reversed())
          .maximumSize(MAX_WAITING)
          .create();
  private final Set<Filing> started = Collections.newSetFromMap(new WeakHashMap<>());
  private final Set<Filing> running = new HashSet<>();
  private boolean dispatching;
  private boolean closed;

  Filings(Cores cores) {
    this.cores = cores;
  }

  /** Beside the compile, so that an edit just after it is not too early. */
  synchronized void startIfIdle(Filing filing) {
    if (cores.hasIdle(running.size())) {
      start(filing);
    }
  }

  private void start(Filing filing) {
    if (closed) {
      return;
    }
    running.add(filing);
    started.add(filing);
    workers.execute(
        () -> {
          try {
            filing.preview();
          } finally {
            synchronized (this) {
              running.remove(filing);
              notifyAll();
            }
          }
        });
  }

  /** The time is what a hit under the code key is likely to be worth. */
  void file(Filing filing, Keeper.Kept result, long compileMillis) {
    CompletableFuture<Void> filed = filing.file(result);
    synchronized (this) {
      if (!started.contains(filing)) {
        waiting.add(new Waiting(filing, compileMillis));
        if (!dispatching) {
          dispatching = true;
          workers.execute(this::dispatch);
        }
        return;
      }
    }
    filed.copy().completeOnTimeout(null, MAX_LAG.toMillis(), TimeUnit.MILLISECONDS).join();
  }

  private synchronized void dispatch() {
    try {
      while (!waiting.isEmpty() && !closed) {
        if (cores.hasIdle(running.size())) {
          start(waiting.remove().filing());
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
            FLUSH_SHARE * waiting.stream().mapToLong(Waiting::compileMillis).sum() / cores.count());
    long end =
        System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(Math.max(MIN_FLUSH_MILLIS, millis));
    while (!closed && !waiting.isEmpty() && System.nanoTime() < end) {
      if (running.size() < cores.count()) {
        start(waiting.remove().filing());
      } else {
        wait(POLL_MILLIS);
      }
    }
    Set<Filing> begun = Set.copyOf(running);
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
