package dev.once.agent.inputs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChecklistsTest {
  @TempDir Path directory;

  /** Each script makes "inc/sub/a.h" exist, or leaves it absent. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "mkdir -p inc/sub | touch inc/sub/a.h | false",
        "mkdir -p inc/sub | touch inc/sub/other.h | true",
        "mkdir inc | mkdir inc/sub; touch inc/sub/a.h | false",
        "mkdir -p inc/sub; touch -d 2020-01-01 inc/sub | touch inc/sub/a.h; touch -d 2020-01-01 inc/sub | false",
        "mkdir -p inc/sub far; ln -s ../../far/a.h inc/sub | touch far/a.h | false",
        "mkdir inc far; ln -s ../far/sub inc | mkdir far/sub; touch far/sub/a.h | false",
        "mkdir -p inc one two; touch two/a.h; ln -s ../one inc/sub | ln -sfn ../two inc/sub | false",
        "mkdir -p inc/sub new/sub; touch new/sub/a.h | mv inc old; mv new inc | false",
      })
  void seesAHeaderAppearHoweverItDoes(String before, String change, boolean stillAbsent)
      throws IOException, InterruptedException {
    run(before + "; sleep 0.1");
    Checklist checklist =
        new Checklists()
            .of(List.of(Observation.make(directory + "/inc/sub/a.h", Observation.Aspect.TYPE)));
    assertThat(checklist.holds()).isTrue();

    run(change);
    assertThat(checklist.holds()).isEqualTo(stillAbsent);
  }

  private void run(String script) throws IOException, InterruptedException {
    assertThat(
            new ProcessBuilder("sh", "-ec", script).directory(directory.toFile()).start().waitFor())
        .isZero();
  }
}
