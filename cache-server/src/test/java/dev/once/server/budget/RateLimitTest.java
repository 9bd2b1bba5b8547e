package dev.once.server.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.store.RefusedException;
import dev.once.core.wire.Statuses;
import io.grpc.Metadata;
import io.grpc.StatusException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RateLimitTest {
  private static final long SECOND = 1_000_000_000;

  private final RateLimit limit = new RateLimit(10);

  @Test
  void aBurstPassesThenCallsAreDelayedAndThenRefused() throws RefusedException {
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

  /** Release 0.2.0 reads only this trailer: it gives up on FULL, and tries again after BUSY. */
  @Test
  void earlierAgentsUnderstandTheNewRefusals() {
    Metadata.Key<String> trailer =
        Metadata.Key.of("once-refusal", Metadata.ASCII_STRING_MARSHALLER);
    Map.of(RefusedException.Kind.QUOTA, "FULL", RefusedException.Kind.RATE, "BUSY")
        .forEach(
            (kind, earlier) -> {
              StatusException status = Statuses.of(new RefusedException(kind, "no"));
              assertThat(status.getTrailers().get(trailer)).isEqualTo(earlier);
              assertThat(((RefusedException) Statuses.toFailure(status)).kind()).isEqualTo(kind);
            });
  }
}
