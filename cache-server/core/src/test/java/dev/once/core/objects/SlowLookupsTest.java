package dev.once.core.objects;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class SlowLookupsTest {
  private final SlowLookups slowLookups = new SlowLookups(Duration.ofSeconds(4));

  private boolean lookUp(long start, long end, long saved) {
    return slowLookups.isTooMuch(
        TimeUnit.SECONDS.toNanos(start), TimeUnit.SECONDS.toNanos(end), Duration.ofSeconds(saved));
  }

  @Test
  void threeSlowLookupsInTurnAreTooManyUntilOnePays() {
    assertThat(
            List.of(
                lookUp(0, 2, 0),
                lookUp(2, 4, 1),
                lookUp(4, 6, 0),
                lookUp(20, 22, 0),
                lookUp(22, 24, 9)))
        .containsExactly(false, false, true, true, false);
  }

  @Test
  void parallelJobsThatWaitTogetherCountOnce() {
    assertThat(List.of(lookUp(0, 2, 0), lookUp(0, 2, 0), lookUp(1, 3, 0), lookUp(1, 3, 0)))
        .containsOnly(false);
  }
}
