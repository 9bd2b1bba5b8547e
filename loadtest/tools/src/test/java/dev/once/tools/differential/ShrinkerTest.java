package dev.once.tools.differential;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShrinkerTest {
  private static final List<Operation> HISTORY =
      IntStream.range(0, 40).mapToObj(i -> write(i, "common", "own" + i)).toList();

  private static Operation write(int number, String... fragments) {
    return new Operation.Write("file" + number, Operation.Write.BODY, List.of(fragments));
  }

  private static boolean hasBothCauses(List<Operation> history) {
    return history.stream()
        .flatMap(Operation::parts)
        .toList()
        .containsAll(List.of("own3", "own21"));
  }

  @Test
  void keepsOnlyTheCausesAndTheLastOperation() throws IOException {
    assertThat(Shrinker.shrink(HISTORY, ShrinkerTest::hasBothCauses, 1000))
        .containsExactly(write(3, "own3"), write(21, "own21"), write(39));
  }

  @Test
  void stopsWithAFailingHistoryWhenItsTrialsRunOut() throws IOException {
    AtomicInteger trials = new AtomicInteger();
    Shrinker.Trial counted =
        history -> {
          trials.incrementAndGet();
          return hasBothCauses(history);
        };
    assertThat(Shrinker.shrink(HISTORY, counted, 8))
        .hasSizeLessThan(HISTORY.size())
        .matches(history -> hasBothCauses(List.copyOf(history)));
    assertThat(trials).hasValue(8);
  }
}
