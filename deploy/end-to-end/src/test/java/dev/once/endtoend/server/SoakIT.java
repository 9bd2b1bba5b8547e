package dev.once.endtoend.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.tools.faults.Soak;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class SoakIT {
  @Test
  void goodClientsOfAClusterDoNotNoticeBadOnes() throws IOException {
    assertThat(Soak.runBriefly(Machine.ONCE, 2)).contains("without an error");
  }
}
