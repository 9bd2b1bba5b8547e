package dev.once.agent.insight.explain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.once.core.builds.Causes;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ExplanationTest {
  private static final String UNKNOWN = "no earlier compile of this configuration is known";

  private final Set<String> changesOfBuild = new HashSet<>();

  private List<Cause> causes(Compile now, Compile... earlier) {
    return causes(UnaryOperator.identity(), Earlier.Source.THIS_MACHINE, now, earlier);
  }

  private List<Cause> causes(
      UnaryOperator<UnitSnapshot> form, Earlier.Source source, Compile now, Compile... earlier) {
    Missed missed = new Missed(now.snapshot(), true, false, new HashSet<>(changesOfBuild));
    return Explanation.of(
            Stream.of(earlier)
                .map(
                    one ->
                        new Earlier(
                            form.apply(one.snapshot()), form.apply(missed.whole()), missed, source))
                .toList())
        .causes();
  }

  private List<String> byServer(Compile now, Compile... earlier) {
    return causes(UnaryOperator.identity(), Earlier.Source.OWN_SCOPE, now, earlier).stream()
        .map(Cause::getSummary)
        .toList();
  }

  private List<String> withoutValues(Compile now, Compile... earlier) {
    return causes(SharedSnapshots.UNMARKED::of, Earlier.Source.OTHER_SCOPE, now, earlier).stream()
        .map(Cause::getSummary)
        .toList();
  }

  private List<String> summaries(Compile now, Compile... earlier) {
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
  void aLaptopsOptionsAreComparedWithThoseOfTheCommitThatItHasCheckedOut() {
    assertThat(
            causes(
                SharedSnapshots.OPEN::of,
                Earlier.Source.OTHER_SCOPE,
                new Compile(3, "-O2 -fwrapv", "").commit(1).branch("main"),
                new Compile(1, "-O2", "").commit(1).branch("main"),
                new Compile(2, "-O2 -fPIC", "").commit(2).branch("main")))
        .extracting(Cause::getSummary)
        .containsExactly("the option -fwrapv was added");
  }

  @Test
  void aJobIsComparedWithItsOwnOptionsEvenIfAnotherHasTakenThemOver() {
    assertThat(
            byServer(
                new Compile(4, "-O2 -DN=3", "a.h=2").job("one").commit(3),
                new Compile(1, "-O1 -DN=1", "a.h=1").job("one").commit(1),
                new Compile(2, "-O2 -DN=1", "a.h=2").job("one").commit(2),
                new Compile(3, "-O2 -DN=1", "a.h=2").job("two").commit(3)))
        .containsExactly("the value of -DN changed");
  }

  @Test
  void aGuessDoesNotBringInTheStaleFilesOfAnOldCompile() {
    assertThat(
            byServer(
                new Compile(3, "-O2 -DN=3", "a.h=2 b.h=2"),
                new Compile(1, "-O2 -DN=1", "a.h=1 b.h=1"),
                new Compile(2, "-O1 -DN=2", "a.h=2 b.h=2")))
        .containsExactly(UNKNOWN);
  }

  @Test
  void aBranchWithItsOwnFilesHasChangedItsOwnConfiguration() {
    Compile own = new Compile(1, "-O1", "a.h=2").branch("topic");
    Compile now = new Compile(3, "-O2", "a.h=2").branch("topic");
    assertThat(byServer(now, own, new Compile(2, "-O2 -Wall", "a.h=1").branch("main")))
        .containsExactly("the option -O1 became -O2");
    assertThat(byServer(now, own, new Compile(2, "-O2 -Wall", "a.h=2").branch("main")))
        .containsExactly(UNKNOWN);
  }

  @Test
  void whatAnotherUnitOfTheBuildHasFoundSettlesADoubt() {
    Compile[] earlier = {new Compile(1, "-O1", ""), new Compile(2, "-O2", "")};
    changesOfBuild.add("the option -O1 became -O3");
    assertThat(summaries(new Compile(3, "-O3", ""), earlier))
        .containsExactly("the option -O1 became -O3");
    assertThat(summaries(new Compile(3, "-Os", ""), earlier)).containsExactly(UNKNOWN);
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

  @Test
  void aConfigurationThatIsBuiltAtTheSameCommitHasNotBeenReplaced() {
    assertThat(
            byServer(
                new Compile(4, "-fPIC -DL=1", "").job("matrix").commit(2),
                new Compile(1, "-DL=1", "").job("matrix").commit(1),
                new Compile(2, "-DL=2", "").job("matrix").commit(1),
                new Compile(3, "-fPIC -DL=2", "").job("matrix").commit(2)))
        .containsExactly("the option -fPIC was added");
  }

  @Test
  void aRunnersDirectoryTellsNoConfigurationFromAnother() {
    Compile[] earlier = {
      new Compile(1, "-DL=1", "").compiler("gcc").at("/work").commit(1),
      new Compile(2, "-DL=2", "").compiler("clang").at("/work").commit(1)
    };
    assertThat(
            byServer(new Compile(3, "-DL=1", "").compiler("clang").at("/work").commit(2), earlier))
        .containsExactly(UNKNOWN);
  }

  @Test
  void aBuildDirectorysNameDoes() {
    assertThat(
            byServer(
                new Compile(3, "-DL=1", "").compiler("clang").in("one").commit(2),
                new Compile(1, "-DL=1", "").compiler("gcc").in("one").commit(1),
                new Compile(2, "-DL=2", "").compiler("clang").in("two").commit(1)))
        .containsExactly("the compiler changed");
  }

  @Test
  void anOptionReplacesOnlyOneOfItsKind() {
    assertThat(
            byServer(
                new Compile(3, "-O2 -fPIC", "").commit(2),
                new Compile(1, "-O2", "").commit(1),
                new Compile(2, "-O2 -g", "").commit(1)))
        .containsExactly("the option -fPIC was added");
  }

  @Test
  void anOptionThatOnlyAnotherBranchHadIsNotSaidToBeGone() {
    assertThat(
            byServer(
                new Compile(3, "-O2 -fPIC", "").job("one").branch("topic"),
                new Compile(1, "-O2", "").job("one").branch("main"),
                new Compile(2, "-O2 -fwrapv", "").job("one").branch("main")))
        .containsExactly("the option -fPIC was added");
  }

  @Test
  void aPathThatTheNewResultDoesNotHoldIsNoCause() {
    assertThat(summaries(new Compile(2, "-O2", ""), new Compile(1, "-O2 -g", "")))
        .containsExactly("the option -g was removed");
  }

  @Test
  void aNewMacroWithThePathIsANewOption() {
    assertThat(summaries(new Compile(2, "-O2 -DTOP=/ci/2", ""), new Compile(1, "-O2", "")))
        .containsExactly("the option -DTOP=(hidden) was added");
  }

  @Test
  void anAnswerOfHasIncludeCountsBesideAnEdit() {
    Compile main = new Compile(1, "-O2", "a.h=1").finding("").branch("main");
    assertThat(summaries(new Compile(3, "-O2", "a.h=2").finding("x.h"), main))
        .containsExactly("a.h changed", "__has_include now finds x.h");
    assertThat(
            summaries(
                new Compile(3, "-O2", "a.h=1").finding("x.h"),
                main,
                new Compile(2, "-O2", "a.h=2").finding("")))
        .containsExactly("__has_include now finds x.h");
  }

  @Test
  void aShadowIsNamedBesideAnOptionUnlessThatBringsItIn() {
    Compile earlier = new Compile(1, "-O1", "inc/a.h=1");
    assertThat(summaries(new Compile(2, "-O2", "new/a.h=2"), earlier))
        .containsExactly("the option -O1 became -O2", "new/a.h is now found in place of inc/a.h");
    assertThat(summaries(new Compile(2, "-O1 -Inew", "new/a.h=2"), earlier))
        .containsExactly("the option -Inew was added");
  }

  @Test
  void anEditOfThisBranchIsNamedThoughAnotherHasHadIt() {
    assertThat(
            summaries(
                new Compile(3, "-g", "a.h=2 b.h=2").branch("main"),
                new Compile(1, "-g", "a.h=2 b.h=1").branch("topic"),
                new Compile(2, "-g", "a.h=1 b.h=2").branch("main")))
        .containsExactly("a.h changed", "the checkout's path differs");
  }

  @Test
  void aPathAloneDoesNotMakeAProject() {
    Compile earlier = new Compile(1, "-O2", "main.c=1 a.h=1 b.h=1").project("#work");
    assertThat(summaries(new Compile(2, "-O2", "main.c=2 a.h=2 b.h=2").project("#work"), earlier))
        .containsExactly("no earlier compile of the unit is known");
    assertThat(summaries(new Compile(2, "-O2", "main.c=2 a.h=2 b.h=1").project("#work"), earlier))
        .containsExactly("a.h changed", "the source file changed");
  }

  @Test
  void withoutValuesAnotherJobIsAnotherConfiguration() {
    assertThat(
            withoutValues(
                new Compile(3, "-DL=1", "").compiler("clang").job("one"),
                new Compile(1, "-DL=1", "").compiler("gcc").job("one"),
                new Compile(2, "-DL=2", "").compiler("clang").job("two")))
        .containsExactly("the compiler changed");
  }

  @Test
  void withoutValuesOrJobsALookAlikeLeavesADoubt() {
    Compile[] earlier = {
      new Compile(1, "-g -DL=1", "").at("/one").commit(1),
      new Compile(2, "-g -DL=2", "").at("/two").commit(1)
    };
    assertThat(withoutValues(new Compile(3, "-g -DL=1", "").at("/two").commit(2), earlier))
        .containsExactly(UNKNOWN);
  }
}
