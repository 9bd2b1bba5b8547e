package dev.once.server.bucket;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.Clock;
import dev.once.core.store.Key;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;

/** The keys whose entries have changed, and have yet to reach the bucket. It gives up on none. */
final class Backlog {
  private static final int THREADS = 8;

  /** The content stays on the disk. Past this many, the keys are looked for there too. */
  private static final int MAX_WAITING = 100_000;

  private static final long FIRST_PAUSE_MILLIS = 250;
  private static final long LONGEST_PAUSE_MILLIS = 10_000;

  private final IOConsumer<Key> sender;
  private final Clock clock;

  /** With each key, when its entry was written. */
  private final Map<Key, Long> waiting = new LinkedHashMap<>();

  private final Map<Key, Long> sending = new HashMap<>();
  private long oldestDropped = Long.MAX_VALUE;
  private long pauseMillis;
  private boolean paused;
  private boolean closed;

  /** The sender brings the bucket up to date for one key. */
  Backlog(IOConsumer<Key> sender, Clock clock) {
    this.clock = clock;
    this.sender = sender;
  }

  void start() {
    for (int i = 0; i < THREADS; i++) {
      Threads.named("bucket").newThread(this::work).start();
    }
  }

  synchronized void add(Key key, long writtenMicros) {
    if (waiting.size() < MAX_WAITING) {
      waiting.merge(key, writtenMicros, Math::min);
      notifyAll();
    } else {
      oldestDropped = Math.min(oldestDropped, writtenMicros);
    }
  }

  synchronized int size() {
    return waiting.size() + sending.size();
  }

  /** When the oldest entry that it still has to send, or has had no room for, was written. */
  synchronized long oldest() {
    return Stream.concat(waiting.values().stream(), sending.values().stream())
        .reduce(oldestDropped, Math::min);
  }

  /** The same for those alone that it has had no room for, which it then forgets. */
  synchronized long takeOldestDropped() {
    long oldest = oldestDropped;
    oldestDropped = Long.MAX_VALUE;
    return oldest;
  }

  private void work() {
    try {
      for (Optional<Key> key = take(); key.isPresent(); key = take()) {
        boolean sent = false;
        try {
          sender.accept(key.get());
          sent = true;
        } catch (IOException e) {
          // It has been logged, and goes to the back of the queue.
        } finally {
          finish(key.get(), sent);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** One key is never sent twice at a time, or the older entry might arrive last. */
  private synchronized Optional<Key> take() throws InterruptedException {
    while (!closed) {

      Optional<Key> next =
          waiting.keySet().stream().filter(key -> !sending.containsKey(key)).findFirst();
      if (paused || next.isEmpty()) {
        wait();
      } else {
        sending.put(next.get(), requireNonNull(waiting.remove(next.get())));
        return next;
      }
    }
    return Optional.empty();
  }

  private synchronized void finish(Key key, boolean sent) {
    long written = requireNonNull(sending.remove(key));
    if (sent) {
      pauseMillis = 0;
    } else {
      waiting.merge(key, written, Math::min);
      if (!paused) {
        paused = true;
        pauseMillis = Math.min(Math.max(FIRST_PAUSE_MILLIS, 2 * pauseMillis), LONGEST_PAUSE_MILLIS);
        clock.schedule(Duration.ofMillis(pauseMillis), this::resume);
      }
    }
    notifyAll();
  }

  private synchronized void resume() {
    paused = false;
    notifyAll();
  }

  /** Sends what it can within the limit, with no long pause left over, and then no more. */
  synchronized void drain(Duration limit) throws InterruptedException {
    pauseMillis = 0;
    resume();
    long end = System.nanoTime() + limit.toNanos();
    try {
      while (size() > 0 && end - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
      }
    } finally {
      closed = true;
      notifyAll();
    }
  }
}
