package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class SpeedTest {
  private static final long SIZE = 10_000_000;

  @Test
  void followsLargeTransfersAndNotRoundTrips() {
    Speed speed = new Speed();
    double assumed = speed.millisToFetch(SIZE);
    speed.note(1000, TimeUnit.SECONDS.toNanos(5));
    assertThat(speed.millisToFetch(SIZE)).isEqualTo(assumed);

    for (int i = 0; i < 30; i++) {
      speed.note(SIZE, TimeUnit.SECONDS.toNanos(5));
    }
    assertThat(speed.millisToFetch(SIZE)).isBetween(4900.0, 5000.0);
  }
}
