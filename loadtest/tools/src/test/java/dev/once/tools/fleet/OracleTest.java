package dev.once.tools.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.tools.fleet.Configuration.Choice;
import dev.once.tools.fleet.Verdict.Grade;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class OracleTest {
  private static final Configuration PLAIN = new Configuration(Layout.IN_SOURCE);

  private final Dice dice = new Dice(1);
  private final Oracle oracle = new Oracle();
  private final Project app = Project.of("app", 0, false, dice);
  private final Commit first =
      new Commit(
          0,
          Set.of(0),
          Sources.first(dice),
          List.of(PLAIN.with(Choice.LEVEL, "1"), PLAIN.with(Choice.LEVEL, "2")),
          "");

  private Commit edit(Commit parent, String file) {
    Sources sources = parent.sources().with(file, new Sources.Text(dice.fresh(), 0));
    return parent.child(dice.fresh(), sources, parent.configurations(), "");
  }

  private Job job(Project project, Commit commit, int index) {
    int number = dice.fresh();
    return new Job(
        number,
        project,
        Job.Role.TRUSTED,
        "main",
        commit,
        commit,
        index,
        Path.of("/" + number),
        false);
  }

  private Grade grade(Job job, String said) {
    return oracle.judge(job, "src/main.c", Claims.parse(said)).grade();
  }

  @Test
  void onlyTheWholeChangeAndNothingElseIsNamed() {
    Commit mine = edit(edit(first, "inc/b.h"), "src/main.c");
    oracle.add(job(app, first, 0));
    oracle.add(job(app, edit(first, "inc/a.h"), 0));
    oracle.add(job(app, mine, 1));
    Job job = job(app, mine, 0);
    String change = "inc/b.h changed; the source file changed";

    assertThat(grade(job, change)).isEqualTo(Grade.NAMED);
    assertThat(grade(job, "inc/b.h changed")).isEqualTo(Grade.TRUE);
    assertThat(grade(job, "no earlier compile of the unit is known")).isEqualTo(Grade.UNKNOWN);
    for (String wrong :
        List.of(
            change + "; inc/a.h changed",
            change + "; the checkout's path differs",
            "the value of -DLEVEL changed",
            "the result was evicted or purged",
            "")) {
      assertThat(grade(job, wrong)).as(wrong).isEqualTo(Grade.FALSE);
    }
  }

  @Test
  void aFirstCompileIsNotBlamedOnFiles() {
    oracle.add(job(app, first, 0));
    Commit next = edit(first, "inc/a.h");

    assertThat(grade(job(app, next, 1), "inc/a.h changed")).isEqualTo(Grade.FALSE);
    assertThat(grade(job(Project.of("other", 0, false, dice), next, 0), "inc/a.h changed"))
        .isEqualTo(Grade.FALSE);
  }
}
