package dev.once.agent.cache.journal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CountersTest {
  @Test
  void everyCountHasASlotOfItsOwnInASharedFile(@TempDir Path directory) throws IOException {
    Counters writer = Counters.in(directory.resolve("counters"));
    Counters reader = Counters.in(directory.resolve("counters"));
    Stream.of(Counter.values()).forEach(writer::increment);
    Stream.of(Reason.values()).forEach(writer::increment);
    assertThat(Counter.values()).allMatch(counter -> reader.get(counter) == 1);
    assertThat(Reason.values()).allMatch(reason -> reader.get(reason) == 1);
  }

  @Test
  void theManualExplainsEveryCount() throws IOException {
    String manual =
        Files.readString(Path.of("../docs/usage.md"))
            + Files.readString(Path.of("../docs/correctness.md"));
    assertThat(Counter.values())
        .allSatisfy(counter -> assertThat(manual).contains("`" + counter.label() + "`"));
    assertThat(Reason.values())
        .allSatisfy(reason -> assertThat(manual).contains("`" + reason.label() + "`"));
  }
}
