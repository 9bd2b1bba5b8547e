package dev.once.server.budget;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.Threads;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * A lane's threads, at which callers take turns: a long queue of one delays another by one step.
 */
final class FairExecutor {
  private static final long THREAD_IDLE_SECONDS = 20;

  private final ThreadPoolExecutor threads;

  /** The caller whose turn is next comes first. */
  private final Map<Object, Deque<Runnable>> queues = new LinkedHashMap<>();

  FairExecutor(Lane lane) {
    threads =
        new ThreadPoolExecutor(
            lane.threads,
            lane.threads,
            THREAD_IDLE_SECONDS,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            Threads.named(lane.name().toLowerCase(Locale.ROOT)));
    threads.allowCoreThreadTimeOut(true);
  }

  void execute(Object caller, Runnable task) {
    synchronized (this) {
      queues.computeIfAbsent(caller, unused -> new ArrayDeque<>()).add(task);
    }
    threads.execute(() -> next().run());
  }

  private synchronized Runnable next() {
    Object caller = queues.keySet().iterator().next();
    Deque<Runnable> queue = requireNonNull(queues.remove(caller));
    Runnable task = queue.remove();
    if (!queue.isEmpty()) {
      queues.put(caller, queue);
    }
    return task;
  }
}
