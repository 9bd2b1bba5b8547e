package dev.once.agent.insight.explain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.once.core.builds.Causes;
import dev.once.proto.v1.Cause;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ExplanationTest {
  private static List<Cause> causes(Compile now, Compile... earlier) {
    Missed missed = new Missed(now.snapshot(), true);
    return Explanation.of(
            Stream.of(earlier)
                .map(one -> new Earlier(one.snapshot(), missed.whole(), missed, false))
                .toList())
        .causes();
  }

  private static List<String> summaries(Compile now, Compile... earlier) {
    return causes(now, earlier).stream().map(Cause::getSummary).toList();
  }

  @Test
  void theSameConfigurationComesBeforeOneWithTheSameFiles() {
    assertThat(
            summaries(
                new Compile(3, "-O2", "a.h=2 b.h=2"),
                new Compile(1, "-O2", "a.h=1 b.h=1"),
                new Compile(2, "-O0", "a.h=2 b.h=2")))
        .containsExactly("a.h changed", "b.h changed");
  }

  @Test
  void anotherBranchsEditIsNoCause() {
    assertThat(
            summaries(
                new Compile(3, "-O2", "a.h=1 b.h=1 c.h=2"),
                new Compile(1, "-O2", "a.h=2 b.h=1 c.h=1"),
                new Compile(2, "-O2", "a.h=1 b.h=2 c.h=1")))
        .containsExactly("c.h changed");
  }

  @Test
  void aPathHasARemedyOnlyIfNothingElseDiffers() {
    Compile earlier = new Compile(1, "-g", "a.h=1");
    assertThat(causes(new Compile(2, "-g", "a.h=1"), earlier))
        .singleElement()
        .matches(cause -> cause.getRemedy().contains("ONCE_PREFIX_MAP"));
    assertThat(causes(new Compile(2, "-g", "a.h=2"), earlier))
        .extracting(Cause::getKind, Cause::getRemedy)
        .containsExactly(tuple("header", ""), tuple("path", ""));
  }

  @Test
  void aPathThatNoKeyHoldsIsNoCause() {
    assertThat(summaries(new Compile(2, "-O2", "a.h=2"), new Compile(1, "-O2", "a.h=1")))
        .containsExactly("a.h changed");
  }

  @Test
  void aValueThatHasThePathIsPartOfTheSameConfiguration() {
    assertThat(
            causes(
                new Compile(3, "-O2 -DTOP=/ci/3/data", ""),
                new Compile(1, "-O2 -DTOP=/ci/1/data", "")))
        .extracting(Cause::getSummary, Cause::getRemedy)
        .containsExactly(
            tuple(
                "the checkout's path differs, and is in the value of -DTOP",
                "Take the path out of that value."));
  }

  @Test
  void aNewConfigurationIsComparedWithItsJobsEarlierOne() {
    Compile[] earlier = {
      new Compile(1, "-O1 -Wall", "").job("asan"), new Compile(2, "-O3", "").job("release")
    };
    assertThat(summaries(new Compile(3, "-O3 -Wall", "").job("asan"), earlier))
        .containsExactly("the option -O1 became -O3");
    assertThat(causes(new Compile(3, "-O3 -fPIC", "").job("shared"), earlier))
        .containsExactly(
            Causes.of(
                "first",
                "no earlier compile of this configuration is known",
                "Beside the nearest, of the job release, the option -fPIC was added."));
  }

  @Test
  void withoutJobsOnlyAClearPredecessorCounts() {
    Compile[] earlier = {new Compile(1, "-O1", ""), new Compile(2, "-O2", "")};
    assertThat(summaries(new Compile(3, "-O1 -Wall", ""), earlier))
        .containsExactly("the option -Wall was added");
    assertThat(causes(new Compile(3, "-O3", ""), earlier))
        .extracting(Cause::getKind)
        .containsExactly("first");
    assertThat(summaries(new Compile(3, "-O3", "").at("/ci/1"), earlier))
        .containsExactly("the option -O1 became -O3");
  }

  @Test
  void anotherProjectCountsOnlyIfItsFilesShowAFork() {
    Compile earlier = new Compile(1, "-O2", "main.c=1 a.h=1 b.h=1");
    assertThat(summaries(new Compile(2, "-O2", "main.c=2 a.h=2").project("other"), earlier))
        .containsExactly("no earlier compile of the unit is known");
    assertThat(summaries(new Compile(2, "-O2", "main.c=2 a.h=1 b.h=1").project("fork"), earlier))
        .containsExactly("the source file changed");
  }

  @Test
  void aJobThatCompiledTheSameAtTheSameTimeIsNoSignOfEviction() {
    assertThat(
            summaries(
                new Compile(5, "-O2", "a.h=2"),
                new Compile(1, "-O2", "a.h=1"),
                new Compile(4, "-O2", "a.h=2").until(6)))
        .containsExactly("a.h changed");
  }
}
