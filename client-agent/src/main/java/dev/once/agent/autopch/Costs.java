package dev.once.agent.autopch;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.os.ThisProcess;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** The time that automatic PCHs take, which stats and reports set against what they save. */
final class Costs {
  private final Journal journal;
  private final AtomicLong unreported = new AtomicLong();

  Costs(Journal journal) {
    this.journal = journal;
  }

  void add(long millis) {
    journal.counters().add(Counter.AUTO_PCH_MILLIS_SPENT, millis);
    unreported.addAndGet(millis);
  }

  /** Running what it returns adds the processor time that this thread has used meanwhile. */
  Runnable start() {
    LongSupplier clock = ThisProcess.clockOfThread();
    long start = clock.getAsLong();
    return () -> add(TimeUnit.NANOSECONDS.toMillis(clock.getAsLong() - start));
  }

  /** Work in the background belongs to no call, so the next miss to end records it. */
  long takeUnreported() {
    return unreported.getAndSet(0);
  }
}
