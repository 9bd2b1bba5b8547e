package dev.once.agent.compile;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class LinkWorthTest {
  private static final long MEGABYTE = 1_000_000;

  @Test
  void aSlowLinkPaysAndAQuickCopyOfMuchDataDoesNot() {
    assertThat(LinkWorth.millisToSpare(4000, 20 * MEGABYTE, 3 * MEGABYTE)).isGreaterThan(1900);
    assertThat(LinkWorth.millisToSpare(15, 2000, 16_000)).isPositive();
    assertThat(LinkWorth.millisToSpare(1000, 600 * MEGABYTE, 300 * MEGABYTE)).isNegative();
  }
}
