package dev.once.server.http;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CcacheRouteTest {
  private final CcacheRoute route = new CcacheRoute(null, null);

  @ParameterizedTest
  @ValueSource(ints = {33, 40})
  void theLayoutsFlatAndSubdirsHaveOneName(int length) {
    String rest = "c".repeat(length - 2);
    assertThat(route.nameOf("/ccache/team/ab/" + rest))
        .isEqualTo(route.nameOf("/ccache/team/ab" + rest))
        .isEqualTo("/ccache/team/ab" + rest);
  }

  @Test
  void theLayoutBazelKeepsItsFolder() {
    String path = "/ccache/ac/" + "c".repeat(64);
    assertThat(route.nameOf(path)).isEqualTo(path);
  }
}
