package dev.once.server.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.store.StoreException;
import org.junit.jupiter.api.Test;

class RateLimitTest {
  private static final long SECOND = 1_000_000_000;

  private final RateLimit limit = new RateLimit(10);

  @Test
  void aBurstPassesThenCallsAreDelayedAndThenRefused() throws StoreException {
    for (int call = 1; call <= 20; call++) {
      assertThat(limit.delay("hasty", 0)).isEqualTo(Math.max(0, call - 10) * SECOND / 10);
    }
    assertThatThrownBy(() -> limit.delay("hasty", 0))
        .hasMessageContaining("more than the 10 calls a second");
    assertThat(limit.delay("calm", 0)).isZero();
    assertThat(limit.delay("hasty", 2 * SECOND)).isZero();
    assertThat(limit.uses())
        .containsExactlyInAnyOrder(
            new RateLimit.Use("hasty", 22, 10, 1), new RateLimit.Use("calm", 1, 0, 0));
  }
}
