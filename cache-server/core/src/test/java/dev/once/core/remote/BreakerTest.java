package dev.once.core.remote;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.store.ManualClock;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class BreakerTest {
  private final IOException down = new StoreException(Kind.UNREACHABLE, "down");
  private final IOException silent = StoreException.timeout(Duration.ofSeconds(3));

  private final ManualClock clock = new ManualClock();
  private final Breaker storage = Breaker.forStorage(clock, this::probe, this::recovered);
  private final Breaker server = Breaker.forServer(clock, this::probe, this::recovered);
  private boolean answers = true;
  private int probes;
  private int recoveries;

  private boolean probe() {
    probes++;
    return answers;
  }

  private void recovered() {
    recoveries++;
  }

  /** The milliseconds for which each of these failures, one after another, leaves it open. */
  private List<Long> outages(Breaker breaker, IOException failure, int count)
      throws InterruptedException {
    List<Long> lengths = new ArrayList<>();
    while (lengths.size() < count) {
      breaker.open(failure);
      lengths.add(clock.advanceToNextTask().toMillis());
      assertThat(breaker.failure()).isEmpty();
    }
    return lengths;
  }

  @Test
  void probesEverLessOftenUntilOneIsAnswered() throws InterruptedException {
    answers = false;
    server.open(down);
    server.open(silent);
    List<Long> pauses = new ArrayList<>();
    while (pauses.size() < 30) {
      pauses.add(clock.advanceToNextTask().toMillis());
    }
    assertThat(pauses).startsWith(250L, 312L, 390L).isSorted().endsWith(10_000L, 10_000L);
    assertThat(server.failure()).contains("down");
    assertThat(recoveries).isZero();

    answers = true;
    clock.advance(Duration.ofHours(1));
    assertThat(server.failure()).isEmpty();
    assertThat(probes).isEqualTo(31);
    assertThat(recoveries).isOne();
  }

  @Test
  void storageThatAnswersOnlyProbesIsLeftAloneForLongerUntilItWorks() throws InterruptedException {
    assertThat(outages(storage, down, 6))
        .containsExactly(250L, 1000L, 4000L, 16_000L, 60_000L, 60_000L);
    storage.succeeded();
    assertThat(outages(storage, down, 1)).containsExactly(250L);
  }

  @Test
  void aServerIsProbedAsSoonAfterEveryFailure() throws InterruptedException {
    assertThat(outages(server, silent, 3)).containsOnly(250L);
  }

  @Test
  void silenceIsHeldAgainstStorageForAMinuteEvenIfItWorksBetween() throws InterruptedException {
    assertThat(outages(storage, silent, 1)).containsExactly(250L);
    storage.succeeded();
    clock.advance(Duration.ofSeconds(59));
    assertThat(outages(storage, silent, 1)).containsExactly(1000L);
    storage.succeeded();
    clock.advance(Duration.ofSeconds(60));
    assertThat(outages(storage, silent, 1)).containsExactly(250L);
  }

  @Test
  void waitsAsLongAsItIsAskedUpToAMinute() throws InterruptedException {
    assertThat(
            outages(storage, new StoreException(Kind.TRANSIENT, "later", Duration.ofSeconds(7)), 1))
        .containsExactly(7000L);
    assertThat(outages(storage, new StoreException(Kind.TRANSIENT, "later", Duration.ofDays(1)), 1))
        .containsExactly(60_000L);
  }

  @Test
  void aRetryEndsTheOutageAndItsProbes() {
    assertThat(storage.retry()).isTrue();
    assertThat(probes).isZero();
    storage.open(down);
    assertThat(storage.retry()).isTrue();
    storage.open(down);
    clock.advance(Duration.ofMillis(999));
    assertThat(storage.failure()).isPresent();
    assertThat(probes).isOne();
    assertThat(recoveries).isOne();
  }

  @Test
  void anUntriedRemoteIsProbedAtOnce() throws InterruptedException {
    answers = false;
    server.openUntilProbed();
    assertThat(clock.advanceToNextTask()).isZero();
    assertThat(server.failure()).contains("no answer yet");
    answers = true;
    assertThat(clock.advanceToNextTask()).hasMillis(250);
    assertThat(server.failure()).isEmpty();
  }

  @Test
  void closingEndsTheProbes() {
    server.open(down);
    server.close();
    clock.advance(Duration.ofHours(1));
    assertThat(probes).isZero();
  }
}
