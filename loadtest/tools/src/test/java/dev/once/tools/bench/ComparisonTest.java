package dev.once.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ComparisonTest {
  @Test
  void alternatesAndReportsMedians() throws IOException, InterruptedException {
    // Each run takes a millisecond longer than the one before, as on a machine that is heating up.
    AtomicInteger clock = new AtomicInteger();
    Comparison comparison =
        new Comparison(4, clock::incrementAndGet, () -> 2.0 * clock.incrementAndGet());
    assertThat(comparison.describe("peer"))
        .isEqualTo(
            "once 4.5 ms (2.8 to 6.3), peer 9.0 ms (6.5 to 11.5): 2.00 times as fast (4 rounds)");
  }
}
