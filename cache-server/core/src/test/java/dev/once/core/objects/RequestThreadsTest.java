package dev.once.core.objects;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.store.Threads;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestThreadsTest {
  private final AtomicInteger started = new AtomicInteger();

  private ThreadFactory hostThatAllows(int threads) {
    return task ->
        started.get() < threads && started.incrementAndGet() > 0
            ? Threads.named("test").newThread(task)
            : new Thread() {
              @Override
              public synchronized void start() {
                throw new OutOfMemoryError("unable to create native thread");
              }
            };
  }

  @ParameterizedTest
  @CsvSource({"3, 9", "9, 3"})
  void tasksPastOurLimitOrTheHostsWaitTheirTurn(int ours, int hosts) throws InterruptedException {
    RequestThreads threads = new RequestThreads(() -> ours, hostThatAllows(hosts));
    CountDownLatch go = new CountDownLatch(1);
    CountDownLatch done = new CountDownLatch(20);
    for (int i = 0; i < 20; i++) {
      assertThat(
              threads.offer(
                  () -> {
                    Uninterruptibles.awaitUninterruptibly(go);
                    done.countDown();
                  }))
          .isTrue();
    }
    go.countDown();
    assertThat(done.await(1, TimeUnit.MINUTES)).isTrue();
    assertThat(started).hasValue(3);
  }

  @Test
  void withNoThreadAtAllATaskIsRefused() {
    assertThat(new RequestThreads(() -> 3, hostThatAllows(0)).offer(() -> {})).isFalse();
  }
}
