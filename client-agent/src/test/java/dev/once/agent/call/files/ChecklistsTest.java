package dev.once.agent.call.files;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.once.agent.os.Expectations;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ChecklistsTest {
  @TempDir Path directory;

  private final Checklists checklists = new Checklists(() -> {});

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
    Checklist checklist = wellUsed(Observation.Aspect.TYPE);

    run(change);
    assertThat(checklist.holds()).isEqualTo(stillAbsent);
  }

  /** Each script changes what "inc/sub/a.h" reads as, or leaves it. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "true | echo b > inc/sub/a.h | false",
        "true | cp -p inc/sub/a.h was; echo b > inc/sub/a.h; touch -r was inc/sub/a.h | false",
        "true | echo b > new; mv new inc/sub/a.h | false",
        "true | rm inc/sub/a.h | false",
        "ln inc/sub/a.h far | echo b > far | false",
        "cp -a inc new | mv inc old; mv new inc | false",
        "mv inc one; cp -a one two; ln -s one inc | ln -sfn two inc | false",
        "mkdir one; mv inc/sub/a.h one; cp -a one two; ln -s one far; ln -s ../../far/a.h inc/sub | ln -sfn two far | false",
        "true | touch inc/sub/other.h | true",
        "true | cat inc/sub/a.h > copy | true",
      })
  void seesAMuchUsedHeaderChangeHoweverItDoes(String before, String change, boolean same)
      throws IOException, InterruptedException {
    run("mkdir -p inc/sub; echo a > inc/sub/a.h; " + before + "; sleep 0.1");
    Checklist checklist = wellUsed(Observation.Aspect.VERSION);

    run(change);
    assertThat(checklist.holds()).isEqualTo(same);
  }

  /** No watcher of directories is told of this. */
  @Test
  void seesAWriteThroughAMapping() throws IOException, InterruptedException {
    run("mkdir -p inc/sub; echo a > inc/sub/a.h; sleep 0.1");
    Checklist checklist = wellUsed(Observation.Aspect.VERSION);

    try (FileChannel file = FileChannel.open(directory.resolve("inc/sub/a.h"), READ, WRITE)) {
      file.map(FileChannel.MapMode.READ_WRITE, 0, 1).put((byte) 'b');
    }
    assertThat(checklist.holds()).isFalse();
  }

  @Test
  void letsGoOfADeletedHeaderAndOfAllWhenIdle() throws IOException, InterruptedException {
    String create = "mkdir -p inc/sub; echo a > inc/sub/a.h; sleep 0.1";
    run(create);
    Checklist checklist = wellUsed(Observation.Aspect.VERSION);
    assumeTrue(countHeld() == 1, "only files of the root's mount are held");
    checklists.tidy();
    assertThat(countHeld()).isOne();
    run("rm -r inc");
    checklists.tidy();
    assertThat(countHeld()).isZero();
    assertThat(checklist.holds()).isFalse();

    run(create);
    checklist = wellUsed(Observation.Aspect.VERSION);
    checklists.shrink();
    assertThat(countHeld()).isZero();
    for (int use = 0; use < 10; use++) {
      assertThat(checklist.holds()).isTrue();
    }
    assertThat(countHeld()).isOne();
  }

  private long countHeld() throws IOException {
    String header = directory.toRealPath() + "/inc/sub/a.h";
    Process links =
        new ProcessBuilder("ls", "-l", "/proc/" + ProcessHandle.current().pid() + "/fd").start();
    try (BufferedReader lines = links.inputReader()) {
      return lines.lines().filter(line -> line.contains(header)).count();
    }
  }

  /** Its number may have been given to another file. */
  @Test
  void aDescriptorOfAnotherFileDecidesNothing() throws IOException, InterruptedException {
    run("echo a > a.h");
    byte[] expectation =
        Expectations.throughDescriptor(
            Observation.make(directory + "/a.h", Observation.Aspect.VERSION).expectation(), 0);
    Expectations batch = new Expectations();
    assertThat(batch.add(expectation) && batch.restHold()).isTrue();
    run("rm a.h");
    assertThat(batch.add(expectation) && batch.restHold()).isFalse();
  }

  /** A checklist of "inc/sub/a.h" and a missing neighbour, which has found its shortcuts. */
  private Checklist wellUsed(Observation.Aspect aspect) {
    Checklist checklist =
        checklists.of(
            List.of(
                Observation.make(directory + "/inc/sub/a.h", aspect),
                Observation.make(directory + "/inc/sub/missing.h", Observation.Aspect.TYPE)));
    for (int use = 0; use < 10; use++) {
      assertThat(checklist.holds()).isTrue();
    }
    return checklist;
  }

  /** The native check and the observation's own must never disagree. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "echo a > f",
        "mkdir f",
        "mkfifo f",
        "ln -s f f",
        "ln -s g f",
        "echo a > g; ln -s g f",
        "true"
      })
  void agreesWithEachObservation(String before) throws IOException, InterruptedException {
    Set<Boolean> answers = new HashSet<>();
    for (String change :
        List.of(
            "true",
            "touch -ch -d 2020-01-01 f",
            "chmod -f 700 f || true",
            "rm -rf f",
            "echo b > g",
            "echo a > n; rm -rf f; mv n f",
            "mkdir n; rm -rf f; mv n f")) {
      run("rm -rf f g; " + before);
      List<Observation> seen =
          Stream.of(Observation.Aspect.values())
              .map(aspect -> Observation.make(directory + "/f", aspect))
              .toList();
      run(change);
      for (Observation observation : seen) {
        // Enough of them to take several batches.
        List<Observation> all =
            new ArrayList<>(
                Collections.nCopies(1000, Observation.make("/", Observation.Aspect.TYPE)));
        all.add(observation);
        assertThat(holdNatively(all))
            .as("%s after %s", observation.aspect(), change)
            .isEqualTo(observation.holds());
        answers.add(observation.holds());
      }
    }
    assertThat(answers).hasSize(2);
  }

  private static boolean holdNatively(List<Observation> observations) {
    Expectations batch = new Expectations();
    return observations.stream().map(Observation::expectation).allMatch(batch::add)
        && batch.restHold();
  }

  private void run(String script) throws IOException, InterruptedException {
    assertThat(
            new ProcessBuilder("sh", "-ec", script).directory(directory.toFile()).start().waitFor())
        .isZero();
  }
}
