package dev.once.agent.cache;

import dev.once.core.store.Clock;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

/** Whether something that the agent keeps open is in use, and when it last was. */
final class Activity {
  private final Clock clock;
  private final AtomicInteger holds = new AtomicInteger();
  private volatile long last;

  Activity(Clock clock) {
    this.clock = clock;
    last = clock.nanos();
  }

  void touch() {
    last = clock.nanos();
  }

  void hold() {
    holds.incrementAndGet();
  }

  void release() {
    holds.decrementAndGet();
  }

  boolean isHeld() {
    return holds.get() > 0;
  }

  /** Each time is read once, since it can change during the sorting. */
  static <T> List<T> latestFirst(Stream<T> things, Function<T, Activity> activity) {
    return things
        .map(thing -> Map.entry(activity.apply(thing).last, thing))
        .sorted(Map.Entry.comparingByKey(Comparator.reverseOrder()))
        .map(Map.Entry::getValue)
        .toList();
  }

  boolean isOlderThan(Duration age) {
    return clock.nanos() - last > age.toNanos();
  }
}
