package dev.once.agent.insight.explain;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.core.builds.Causes;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class DifferencesTest {
  private static UnitSnapshot snapshot(String options) {
    return UnitSnapshot.newBuilder()
        .addAllOptions(List.of(options.split(" ")))
        .setLoosestKey(ByteString.copyFromUtf8(options))
        .build();
  }

  private static Cause cause(UnaryOperator<UnitSnapshot> form, String before, String after) {
    List<Cause> causes =
        Differences.between(
            new Move(
                form.apply(snapshot(before)),
                form.apply(snapshot(after)),
                new Missed(snapshot(after), false, false, Set.of())));
    assertThat(causes).hasSize(1);
    return causes.get(0);
  }

  @Test
  void onThisMachineOnlyTheDetailHasValues() {
    assertThat(cause(whole -> whole, "-DA=1 -DB=1", "-DA=1 -DB=2 -DC=3"))
        .isEqualTo(
            Causes.of(
                "option",
                "the value of -DB changed, and the option -DC=(hidden) was added",
                "It had -DB=1, and has -DB=2 -DC=3."));
  }

  @Test
  void marksSingleOutTheMacro() {
    SharedSnapshots marks = new SharedSnapshots(ByteString.copyFromUtf8("secret"));
    assertThat(cause(marks::of, "-DA=1 -DB=1", "-DA=1 -DB=2"))
        .isEqualTo(Causes.of("option", "the value of -DB changed", ""));
  }

  @Test
  void withoutMarksARightGuessReadsLikeAWrongOne() {
    Cause wrong =
        cause(SharedSnapshots.UNMARKED::of, "-O2 --param=a=1 -DPIN=1", "-O2 --param=a=1 -DPIN=2");
    assertThat(wrong.getSummary()).isEqualTo("the value of -DPIN or --param may have changed");
    assertThat(
            cause(
                SharedSnapshots.UNMARKED::of, "-O2 --param=a=1 -DPIN=1", "-O2 --param=a=1 -DPIN=1"))
        .isEqualTo(wrong);
  }

  @Test
  void withoutMarksWhatIsSeenToDifferComesFirst() {
    assertThat(cause(SharedSnapshots.UNMARKED::of, "-O1 -DA=1", "-O2 -DA=1").getSummary())
        .isEqualTo("the option -O1 became -O2");
  }
}
