package dev.once.server.bucket;

import static dev.once.core.store.Results.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.store.Key;
import dev.once.core.store.ManualClock;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class BacklogTest {
  private static final Duration LONG = Duration.ofMinutes(1);

  private final ManualClock clock = new ManualClock();
  private final BlockingQueue<Key> sent = new LinkedBlockingQueue<>();
  private final AtomicInteger failuresToCome = new AtomicInteger();
  private final Backlog backlog = new Backlog(this::send, clock);

  private void send(Key key) throws IOException {
    if (failuresToCome.getAndDecrement() > 0) {
      throw new IOException("down");
    }
    sent.add(key);
  }

  @Test
  void aKeyThatChangesTwiceWaitsOnceWithItsEarlierTime() throws InterruptedException {
    backlog.add(key("a"), 20);
    backlog.add(key("b"), 30);
    backlog.add(key("a"), 40);
    assertThat(backlog.size()).isEqualTo(2);
    assertThat(backlog.oldest()).isEqualTo(20);

    backlog.start();
    backlog.drain(LONG);
    assertThat(sent).containsExactlyInAnyOrder(key("a"), key("b"));
    assertThat(backlog.oldest()).isEqualTo(Long.MAX_VALUE);
  }

  @Test
  void triesAgainAfterPausesThatDoubleAndGivesUpOnNothing() throws InterruptedException {
    failuresToCome.set(8);
    backlog.add(key("a"), 20);
    backlog.start();
    List<Long> pauses = new ArrayList<>();
    while (pauses.size() < 8) {
      assertThat(backlog.oldest()).isEqualTo(20);
      pauses.add(clock.advanceToNextTask().toMillis());
    }
    assertThat(pauses).containsExactly(250L, 500L, 1000L, 2000L, 4000L, 8000L, 10_000L, 10_000L);
    backlog.drain(LONG);
    assertThat(sent).containsExactly(key("a"));
  }

  @Test
  void drainingDoesNotWaitOutAPause() throws InterruptedException {
    failuresToCome.set(1);
    backlog.add(key("a"), 20);
    backlog.start();
    clock.awaitTask();
    backlog.drain(LONG);
    assertThat(sent).containsExactly(key("a"));
  }

  @Test
  void aKeyThatChangesOnItsWayIsSentAgainOnlyAfterwards() throws InterruptedException {
    Semaphore arrivals = new Semaphore(0);
    Backlog slow =
        new Backlog(
            key -> {
              sent.add(key);
              arrivals.acquireUninterruptibly();
            },
            clock);
    slow.start();
    slow.add(key("a"), 20);
    assertThat(sent.take()).isEqualTo(key("a"));
    slow.add(key("a"), 30);
    slow.add(key("b"), 40);
    assertThat(sent.take()).isEqualTo(key("b"));
    assertThat(sent).isEmpty();
    assertThat(slow.oldest()).isEqualTo(20);

    arrivals.release(3);
    slow.drain(LONG);
    assertThat(sent).containsExactly(key("a"));
  }

  @Test
  void remembersSinceWhenItHasHadNoRoom() {
    for (int number = 0; number < 100_000; number++) {
      backlog.add(key(number), 50);
    }
    backlog.add(key("late"), 30);
    backlog.add(key("later"), 40);
    assertThat(backlog.size()).isEqualTo(100_000);
    assertThat(backlog.oldest()).isEqualTo(30);
    assertThat(backlog.takeOldestDropped()).isEqualTo(30);
    assertThat(backlog.oldest()).isEqualTo(50);
  }
}
