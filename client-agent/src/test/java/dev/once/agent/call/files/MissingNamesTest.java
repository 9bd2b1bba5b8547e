package dev.once.agent.call.files;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MissingNamesTest {
  @TempDir Path top;

  /** Each script makes "inc/a.h" exist, or leaves it absent. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "mkdir inc | touch inc/a.h | true",
        "mkdir inc | touch inc/other.h | false",
        "true | mkdir inc; touch inc/a.h | true",
        "mkdir inc; touch -d 2020-01-01 inc | touch inc/a.h; touch -d 2020-01-01 inc | true",
        "mkdir inc far; ln -s ../far/a.h inc | touch far/a.h | true",
        "mkdir one two; touch two/a.h; ln -s one inc | ln -sfn two inc | true",
        "mkdir inc new; touch new/a.h | mv inc old; mv new inc | true",
      })
  void everyViewSeesAHeaderAppearHoweverItDoes(String before, String change, boolean appears)
      throws IOException, InterruptedException {
    run(before + "; sleep 0.1");
    assertThat(newView().typeIn("inc", "a.h").exists()).isFalse();
    FileView spared = newView();
    assertThat(spared.typeIn("inc", "a.h").exists()).isFalse();
    assertThat(spared.observations())
        .extracting(Observation::path)
        .containsExactly(top + "/inc/a.h");
    assertThat(spared.findChange()).isEmpty();
    run(change);
    assertThat(spared.findChange().isPresent()).isEqualTo(appears);
    assertThat(newView().typeIn("inc", "a.h").exists()).isEqualTo(appears);
  }

  private FileView newView() {
    return new FileView(top.toString(), new FileDigests());
  }

  private void run(String script) throws IOException, InterruptedException {
    assertThat(new ProcessBuilder("sh", "-ec", script).directory(top.toFile()).start().waitFor())
        .isZero();
  }
}
