package dev.once.agent.insight.records;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.builds.Causes;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordLogTest {
  @Test
  void doesNotShowValuesThatCameFromAServer(@TempDir Path directory) throws IOException {
    CompileRecord own =
        CompileRecord.newBuilder()
            .setBuild("b")
            .addCauses(Causes.of("option", "-DK=1 became -DK=2", ""))
            .build();
    RecordLog log = new RecordLog(directory);
    log.append(List.of(own, own.toBuilder().setComparedOnServer(true).build()), 1 << 30);

    List<String> summaries =
        log.read(records -> records.map(one -> one.getCauses(0).getSummary()).toList());
    assertThat(summaries).containsExactly("-DK=1 became -DK=2", "an option changed");
  }
}
