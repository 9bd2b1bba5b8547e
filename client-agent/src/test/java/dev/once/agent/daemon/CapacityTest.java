package dev.once.agent.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class CapacityTest {
  private static final int ANY = Integer.MAX_VALUE;

  private static Capacity with(int heapMegabytes, int descriptors, int processes, int runnable) {
    return new Capacity(
        2, (long) heapMegabytes << 20, descriptors, () -> processes, () -> runnable);
  }

  @Test
  void theScarcestResourceDecides() {
    assertThat(with(8000, ANY, ANY, 1).maxCalls()).isEqualTo(256);
    assertThat(with(88, ANY, ANY, 1).maxCalls()).isEqualTo(11);
    assertThat(with(8000, 256, ANY, 1).maxCalls()).isEqualTo(12);
    assertThat(with(8000, ANY, 100, 1).maxCalls()).isEqualTo(8);
  }

  @Test
  void oneCallIsAlwaysServed() {
    Capacity least = with(4, 20, 10, 50);
    assertThat(least.hasRoomBeside(0)).isTrue();
    assertThat(least.hasRoomBeside(1)).isFalse();
  }

  @Test
  void takesMoreThanUsualOnlyWhileCoresAreIdle() {
    assertThat(with(8000, ANY, ANY, 17).hasRoomBeside(15)).isTrue();
    assertThat(with(8000, ANY, ANY, 17).hasRoomBeside(16)).isFalse();
    assertThat(with(8000, ANY, ANY, 1).hasRoomBeside(200)).isTrue();
    assertThat(with(8000, ANY, ANY, 1).hasRoomBeside(256)).isFalse();
  }
}
