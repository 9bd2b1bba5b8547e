package dev.once.agent.call;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.builds.Causes;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReasonTest {
  @Test
  void aServersMetricsKnowEveryReason() {
    assertThat(Causes.OF_BYPASSES)
        .containsAll(Stream.of(Reason.values()).map(Reason::label).toList());
  }
}
