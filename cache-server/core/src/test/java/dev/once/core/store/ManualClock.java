package dev.once.core.store;

import java.time.Duration;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/** Time that passes only when a test says so. Tasks run on the thread that lets it pass. */
public final class ManualClock implements Clock {
  private record Task(long due, Runnable work) {}

  private final Queue<Task> tasks = new PriorityQueue<>(Comparator.comparingLong(Task::due));
  private long now;

  @Override
  public synchronized long nanos() {
    return now;
  }

  @Override
  public synchronized void schedule(Duration delay, Runnable task) {
    tasks.add(new Task(now + delay.toNanos(), task));
    notifyAll();
  }

  public void advance(Duration time) {
    long end = nanos() + time.toNanos();
    for (Task task = nextBy(end); task != null; task = nextBy(end)) {
      task.work().run();
    }
  }

  /** Waits until some thread has scheduled a task, and returns the time until that is due. */
  public synchronized Duration awaitTask() throws InterruptedException {
    while (tasks.isEmpty()) {
      wait();
    }
    return Duration.ofNanos(tasks.element().due() - now);
  }

  /** Returns the time that has passed. */
  public Duration advanceToNextTask() throws InterruptedException {
    Duration time = awaitTask();
    advance(time);
    return time;
  }

  private synchronized Task nextBy(long end) {
    Task next = !tasks.isEmpty() && tasks.element().due() <= end ? tasks.remove() : null;
    now = next == null ? end : next.due();
    return next;
  }
}
