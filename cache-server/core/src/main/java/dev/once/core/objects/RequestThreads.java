package dev.once.core.objects;

import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The threads that make all storage's requests. Java's bounded pools start a thread for a task even
 * while others are idle, and fail the task if the host refuses one. This starts one only if all are
 * busy, and otherwise lets the task wait.
 */
public final class RequestThreads {
  /** Each has a socket too, and the compilers need most of what the host allows of both. */
  public static final int MOST =
      share(
          Math.min(
              Math.min(
                  limit("/proc/self/limits", "Max processes"),
                  limit("/proc/self/limits", "Max open files")),
              limit("/sys/fs/cgroup/pids.max", "")));

  static final RequestThreads SHARED =
      new RequestThreads(
          MOST, new ThreadFactoryBuilder().setNameFormat("storage").setDaemon(true).build());

  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(3);

  private final int most;
  private final ThreadFactory factory;
  private final Deque<Runnable> waiting = new ArrayDeque<>();
  private int threads;
  private int busy;

  RequestThreads(int most, ThreadFactory factory) {
    this.most = most;
    this.factory = factory;
  }

  private static int share(long limit) {
    return Ints.constrainToRange(Ints.saturatedCast(limit / 8), 2, 128);
  }

  /** The number after the label. A limit may also be a word for none, or be absent. */
  private static long limit(String file, String label) {
    try {
      String text = Files.readString(Path.of(file));
      String rest = text.substring(Math.max(0, text.indexOf(label)) + label.length());
      Long number = Longs.tryParse(rest.strip().split("[ \n]", 2)[0]);
      return number == null ? Long.MAX_VALUE : number;
    } catch (IOException | IndexOutOfBoundsException e) {
      return Long.MAX_VALUE;
    }
  }

  /** Returns false if there is no thread, and none can be started. The task must throw nothing. */
  synchronized boolean offer(Runnable task) {
    if (busy + waiting.size() >= threads && threads < most) {
      try {
        factory.newThread(this::work).start();
        threads++;
      } catch (OutOfMemoryError atTheHostsLimit) {
        if (threads == 0) {
          return false;
        }
      }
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
