package dev.once.deploy.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.deploy.harness.Machine;
import dev.once.loadtest.faults.Soak;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class SoakIT {
  @Test
  void goodClientsOfAClusterDoNotNoticeBadOnes() throws IOException {
    assertThat(Soak.runBriefly(Machine.ONCE, 2)).contains("without an error");
  }
}
