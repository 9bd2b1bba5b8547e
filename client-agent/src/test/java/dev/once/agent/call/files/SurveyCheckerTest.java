package dev.once.agent.call.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.proto.v1.FileSurvey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SurveyCheckerTest implements Surveys.Naming {
  @TempDir Path directory;
  private final FileDigests digests = new FileDigests();
  private final SurveyChecker checker = new SurveyChecker(new Checklists(() -> {}));
  private final List<String> examined = new ArrayList<>();

  @Override
  public String portable(String path) {
    return path;
  }

  @Override
  public String restore(String portable) {
    examined.add(portable);
    return portable;
  }

  private FileView view() {
    return new FileView(directory.toString(), digests);
  }

  private void run(String script) throws IOException, InterruptedException {
    assertThat(
            new ProcessBuilder("sh", "-ec", script).directory(directory.toFile()).start().waitFor())
        .isZero();
  }

  /** Of two twins and a missing header, after many units have had it checked. */
  private FileSurvey wellUsed() throws IOException, InterruptedException {
    run("mkdir inc; echo a > inc/a.h; echo a > inc/b.h; touch -d 2020-01-01 inc/a.h; sleep 0.1");
    FileView scan = view();
    scan.file("inc/a.h");
    scan.isLink("inc/a.h");
    scan.file("inc/b.h");
    scan.type("inc/none.h");
    FileSurvey survey = Surveys.of(scan, this);
    for (int unit = 0; unit < 10; unit++) {
      assertThat(checker.holds(survey, view(), this)).isTrue();
    }
    return survey;
  }

  @Test
  void examinesEachPathOnceButGivesEveryViewItsObservations() throws Exception {
    FileSurvey survey = wellUsed();
    FileView view = view();
    assertThat(checker.holds(survey, view, this)).isTrue();
    assertThat(examined).containsOnlyOnce(directory + "/inc/none.h");
    assertThat(view.observations())
        .extracting(Observation::path)
        .contains(directory + "/inc/a.h", directory + "/inc/b.h", directory + "/inc/none.h");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "echo a > new; mv new inc/b.h | true",
        "touch inc/other.h | true",
        "cp -p inc/b.h was; echo b > inc/b.h; touch -r was inc/b.h | false",
        "touch inc/none.h | false",
        "rm inc/b.h | false",
        "touch -r inc/a.h inc/b.h | false",
        "ln -f inc/a.h inc/b.h | false",
        "mv inc old; mkdir inc; ln -s ../old/a.h inc; cp -p old/b.h inc | false",
      })
  void seesWhatChangesBetweenTwoUnits(String change, boolean holds) throws Exception {
    FileSurvey survey = wellUsed();
    run(change);
    assertThat(checker.holds(survey, view(), this)).isEqualTo(holds);
    assertThat(checker.holds(survey, view(), this)).isEqualTo(holds);
  }
}
