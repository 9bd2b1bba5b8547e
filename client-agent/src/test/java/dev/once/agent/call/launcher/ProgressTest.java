package dev.once.agent.call.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ProgressTest {
  private final Progress progress = new Progress(0);
  private final List<String> stalls = new ArrayList<>();
  private long processorTime = 1;

  @BeforeEach
  void follow() {
    progress.follow(Thread.currentThread(), () -> processorTime);
    progress.expect(Duration.ofSeconds(5), stalls::add);
  }

  private boolean hasStalledAt(int second) {
    return progress.hasStalled(TimeUnit.SECONDS.toNanos(second));
  }

  @Test
  void aThreadThatNeverWakesHasStalledOnceTheRemoteWouldHaveAnswered() {
    assertThat(hasStalledAt(1)).isFalse();
    assertThat(hasStalledAt(26)).isFalse();
    assertThat(stalls).isEmpty();
    assertThat(hasStalledAt(27)).isTrue();
    assertThat(stalls).singleElement().asString().startsWith("dev.once.");
  }

  @Test
  void aThreadThatWorksHasTwoMinutesForOneStep() {
    for (int second = 1; second <= 120; second++, processorTime++) {
      assertThat(hasStalledAt(second)).isFalse();
    }
    assertThat(hasStalledAt(121)).isTrue();
  }

  @Test
  void theTimeOfTheCompileDoesNotCount() {
    assertThat(hasStalledAt(1)).isFalse();
    progress.noteStep(TimeUnit.SECONDS.toNanos(900));
    assertThat(hasStalledAt(901)).isFalse();
  }

  @Test
  void norDoesThatOfACompileByTheAgent() throws IOException {
    assertThat(progress.whileCompiling(() -> hasStalledAt(900))).isFalse();
    assertThat(stalls).isEmpty();
  }

  @Test
  void anUnknownTimeIsTakenForWork() {
    processorTime = -1;
    assertThat(hasStalledAt(1)).isFalse();
    assertThat(hasStalledAt(100)).isFalse();
  }
}
