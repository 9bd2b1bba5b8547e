package dev.once.agent.compile;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class CandidateTest {
  /** A later step may run a compiler, or ask a remote. */
  @Test
  void aStepIsTakenOnlyWhenTheCandidatesBeforeItAreUsedUp() {
    List<String> taken = new ArrayList<>();
    Function<String, Supplier<Iterable<Candidate>>> step =
        name ->
            () -> {
              taken.add(name);
              return name.equals("empty")
                  ? List.of()
                  : List.of(new Candidate(null, null, false, () -> {}));
            };
    Iterator<Candidate> candidates =
        Candidate.inTurn(
                List.of(
                    step.apply("empty"),
                    () -> Candidate.inTurn(List.of(step.apply("first"), step.apply("second"))),
                    step.apply("last")))
            .iterator();

    assertThat(taken).isEmpty();
    candidates.next();
    assertThat(taken).containsExactly("empty", "first");
    candidates.next();
    assertThat(taken).containsExactly("empty", "first", "second");
  }
}
