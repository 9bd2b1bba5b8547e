package dev.once.agent.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.autopch.Cores;
import dev.once.core.store.ManualClock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class IdleWorkTest {
  private final ManualClock clock = new ManualClock();
  private final Cores cores = new Cores(1, clock);
  private final IdleWork work = new IdleWork(cores, 3, clock);
  private final List<Long> done = Collections.synchronizedList(new ArrayList<>());

  @AfterEach
  void close() {
    work.close();
  }

  @Test
  void aCoreIsIdleOnlyOnceTheBuildHasLeftItAloneForAWhile() throws InterruptedException {
    cores.take();
    assertThat(work.startIfIdle(() -> done.add(1L))).isFalse();
    cores.release();
    assertThat(work.startIfIdle(() -> done.add(2L))).isFalse();
    clock.advance(Duration.ofSeconds(1));
    assertThat(work.startIfIdle(() -> done.add(3L))).isTrue();
    work.flush();

    assertThat(done).containsExactly(3L);
  }

  @Test
  void theWorthiestGoFirstAndTheLeastWorthyMakeRoom() throws InterruptedException {
    cores.take();
    for (long worth : List.of(20L, 10L, 40L, 30L)) {
      work.add(() -> done.add(worth), worth);
    }
    work.flush();

    assertThat(done).containsExactly(40L, 30L, 20L);
  }

  @Test
  void aFlushWaitsForATenthOfWhatTheTasksAreWorth() throws InterruptedException {
    cores.take();
    for (long worth : List.of(5_000L, 4_000L, 3_000L)) {
      work.add(
          () -> {
            done.add(worth);
            clock.advance(Duration.ofMillis(700));
          },
          worth);
    }
    work.flush();

    assertThat(done).containsExactly(5_000L, 4_000L);
    assertThat(work.isBusy()).isTrue();
  }

  @Test
  void startsNothingOnceItIsClosed() throws InterruptedException {
    work.close();
    work.add(() -> done.add(1L), 1);
    work.flush();

    assertThat(work.startIfIdle(() -> done.add(2L))).isFalse();
    assertThat(done).isEmpty();
  }
}
