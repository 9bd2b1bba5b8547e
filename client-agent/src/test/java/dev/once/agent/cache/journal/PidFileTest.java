package dev.once.agent.cache.journal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PidFileTest {
  @TempDir Path directory;

  private Journal reportAfter(String lastWords, Duration age) throws IOException {
    Path file = Files.createDirectory(directory.resolve("agents")).resolve("elsewhere-7-100");
    Files.setLastModifiedTime(
        Files.writeString(file, lastWords), FileTime.from(Instant.now().minus(age)));
    Journal journal = new Journal(Counters.inMemory(), directory.resolve("log"));
    PidFile.reportDeaths(directory, journal);
    PidFile.reportDeaths(directory, journal);
    return journal;
  }

  @ParameterizedTest
  @CsvSource({
    "Terminating due to java.lang.OutOfMemoryError: Java heap space, java.lang.OutOfMemoryError: Java heap space",
    "'#  SIGSEGV (0xb) at pc=0x7f', SIGSEGV (0xb) at pc=0x7f",
    "a call was stuck at dev.once.A.b, a call was stuck at dev.once.A.b"
  })
  void lastWordsTellOfADeathOnceEvenFromAnotherContainer(String words, String cause)
      throws IOException {
    Journal journal = reportAfter("noise\n".repeat(20_000) + words + "\n#\n", Duration.ZERO);
    assertThat(journal.counters().get(Counter.AGENT_DEATHS)).isOne();
    assertThat(journal.latest(Counter.AGENT_DEATHS))
        .contains("the agent with pid 7 died: " + cause);
  }

  /** It may be running, or have ended with its job's container. */
  @ParameterizedTest
  @CsvSource({"PT1H, true", "P2D, false"})
  void aSilentAgentOfAnotherContainerIsNoDeath(Duration age, boolean kept) throws IOException {
    assertThat(reportAfter("", age).counters().get(Counter.AGENT_DEATHS)).isZero();
    assertThat(Files.exists(directory.resolve("agents/elsewhere-7-100"))).isEqualTo(kept);
  }
}
