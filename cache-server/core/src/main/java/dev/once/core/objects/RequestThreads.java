package dev.once.core.objects;

import com.google.common.primitives.Ints;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.once.core.store.Host;
import dev.once.core.store.Threads;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The threads that make all storage's requests. A bounded pool of Java's would start one for each
 * task until it is full, which is a waste at this size, so this starts one only if all are busy.
 */
public final class RequestThreads {
  static final RequestThreads SHARED =
      new RequestThreads(
          RequestThreads::most,
          new ThreadFactoryBuilder().setNameFormat("storage").setDaemon(true).build());

  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(3);

  private final IntSupplier limit;
  private final ThreadFactory factory;
  private final Deque<Runnable> waiting = new ArrayDeque<>();
  private int threads;
  private int busy;

  RequestThreads(IntSupplier limit, ThreadFactory factory) {
    this.limit = limit;
    this.factory = factory;
  }

  /** Each has a socket too, and the build needs most of what the host allows of both. */
  public static int most() {
    return Ints.constrainToRange(Math.min(Host.processes() / 32, Host.DESCRIPTORS / 8), 2, 128);
  }

  /** Returns false if there is no thread, and none can be started. The task must throw nothing. */
  synchronized boolean offer(Runnable task) {
    if (busy + waiting.size() >= threads
        && threads < limit.getAsInt()
        && Threads.tryStart(factory.newThread(this::work))) {
      threads++;
    }
    if (threads == 0) {
      return false;
    }
    waiting.add(task);
    notify();
    return true;
  }

  private void work() {
    for (Runnable task = take(); task != null; task = take()) {
      task.run();
      synchronized (this) {
        busy--;
      }
    }
  }

  /** Null if the thread is to end. */
  private synchronized @Nullable Runnable take() {
    long end = System.nanoTime() + IDLE_NANOS;
    while (waiting.isEmpty() && end - System.nanoTime() > 0) {
      try {
        TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
      } catch (InterruptedException e) {
        break;
      }
    }
    if (waiting.isEmpty()) {
      threads--;
      return null;
    }
    busy++;
    return waiting.remove();
  }
}
