package dev.once.core.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ThreadsTest {
  /** As at a limit on processes. */
  private static ThreadFactory startingOnly(int count) {
    AtomicInteger left = new AtomicInteger(count);
    return task ->
        left.getAndDecrement() > 0
            ? Threads.named("allowed").newThread(task)
            : new Thread(task) {
              @Override
              public synchronized void start() {
                throw new OutOfMemoryError("unable to create native thread");
              }
            };
  }

  @Test
  void tasksShareTheThreadsThatCouldStart() throws InterruptedException {
    ExecutorService pool = Threads.pool(4, startingOnly(1));
    AtomicInteger runs = new AtomicInteger();
    for (int task = 0; task < 10; task++) {
      pool.execute(runs::incrementAndGet);
    }
    pool.shutdown();
    assertThat(pool.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
    assertThat(runs).hasValue(10);
  }

  @Test
  void aTaskThatNoThreadWouldRunIsRejected() {
    ExecutorService pool = Threads.pool(4, startingOnly(0));
    assertThatThrownBy(() -> pool.execute(() -> {})).isInstanceOf(RejectedExecutionException.class);
    assertThat(pool.shutdownNow()).isEmpty();
  }
}
