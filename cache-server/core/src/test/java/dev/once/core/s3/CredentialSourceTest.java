package dev.once.core.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.s3.CredentialSource.Grant;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;

@Timeout(120)
class CredentialSourceTest {
  private final AtomicInteger runs = new AtomicInteger();
  private volatile Instant now = Instant.EPOCH;
  private volatile Duration life = Duration.ofHours(1);
  private volatile boolean fails;
  private volatile CountDownLatch gate = new CountDownLatch(0);
  private final CredentialSource source = new CredentialSource("it", () -> now, this::fetch);

  private Grant fetch() throws IOException {
    String id = "KEY" + runs.incrementAndGet();
    Uninterruptibles.awaitUninterruptibly(gate);
    if (fails) {
      throw new IOException("refused");
    }
    return new Grant(AwsBasicCredentials.create(id, "secret"), now.plus(life));
  }

  private String outcome() {
    try {
      return source.resolve().accessKeyId();
    } catch (IOException e) {
      return e.getMessage();
    }
  }

  private Thread startWaiting(List<String> outcomes) {
    Thread caller = new Thread(() -> outcomes.add(outcome()));
    caller.start();
    while (caller.getState() == Thread.State.RUNNABLE
        || caller.getState() == Thread.State.BLOCKED) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(1));
    }
    return caller;
  }

  @ParameterizedTest
  @CsvSource({"false, KEY1", "true, no credentials from it: refused"})
  void thoseWhoWaitShareOneRun(boolean failing, String expected) throws InterruptedException {
    fails = failing;
    gate = new CountDownLatch(1);
    List<String> outcomes = new CopyOnWriteArrayList<>();
    List<Thread> callers = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      callers.add(startWaiting(outcomes));
    }
    gate.countDown();
    for (Thread caller : callers) {
      caller.join();
    }
    assertThat(outcomes).hasSize(4).containsOnly(expected);
    assertThat(runs).hasValue(1);
  }

  @Test
  void aRenewalKeepsNobodyElseWaiting() throws InterruptedException {
    assertThat(outcome()).isEqualTo("KEY1");
    now = now.plus(Duration.ofMinutes(56));
    gate = new CountDownLatch(1);
    Thread renewer = startWaiting(new ArrayList<>());
    assertThat(outcome()).isEqualTo("KEY1");
    gate.countDown();
    renewer.join();
    assertThat(outcome()).isEqualTo("KEY2");
  }

  @Test
  void ifARenewalFailsTheOldOnesServeUntilTheyExpire() {
    assertThat(outcome()).isEqualTo("KEY1");
    fails = true;
    now = now.plus(Duration.ofMinutes(56));
    assertThat(List.of(outcome(), outcome())).containsOnly("KEY1");
    assertThat(runs).hasValue(2);
    now = now.plus(Duration.ofMinutes(5));
    assertThatThrownBy(source::resolve).hasMessageEndingWith("refused");
    fails = false;
    assertThat(outcome()).isEqualTo("KEY4");
  }

  @Test
  void aClockThatIsAheadDoesNotMakeEachRequestFetch() {
    life = Duration.ofHours(-1);
    assertThat(List.of(outcome(), outcome())).containsOnly("KEY1");
  }
}
