package dev.once.agent.autopch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.Hasher;
import dev.once.core.store.Key;
import java.util.List;
import org.junit.jupiter.api.Test;

class DemandTest {
  private static final Preamble SHORT = preamble(500_000);
  private static final Preamble LONG = preamble(1_000_000);
  private static final List<Preamble> BOTH = List.of(LONG, SHORT);

  private final Demand demand = new Demand();

  private static Preamble preamble(int size) {
    Key key = new Key(new Hasher("test").add(size).finish());
    return new Preamble(key, List.of(), Preamble.Kind.SYSTEM, size);
  }

  private int missesUntilWorth(List<Preamble> choices, long unitMillis) {
    int misses = 0;
    while (demand.worthMaking(choices, false, false).isEmpty() && misses < 1000) {
      demand.noteMiss(choices, 0, unitMillis);
      misses++;
    }
    return misses;
  }

  @Test
  void waitsLongerWhereTheTrialIsDear() {
    int quick = missesUntilWorth(List.of(LONG), 500);
    demand.clear();

    assertThat(quick).isBetween(4, 10);
    assertThat(missesUntilWorth(List.of(LONG), 10_000)).isGreaterThan(3 * quick);
  }

  @Test
  void waitsTwiceAsLongInABusyBuild() {
    int misses = missesUntilWorth(BOTH, 1000);
    assertThat(demand.worthMaking(BOTH, false, true)).isEmpty();

    for (int miss = 0; miss < misses; miss++) {
      demand.noteMiss(BOTH, 0, 1000);
    }
    assertThat(demand.worthMaking(BOTH, false, true)).startsWith(LONG);
  }

  @Test
  void learnsWhatOneCosts() {
    int atFirst = missesUntilWorth(List.of(LONG), 500);
    demand.clear();
    demand.noteMeasured(LONG.codeSize(), 100, 5_000);

    assertThat(missesUntilWorth(List.of(LONG), 500)).isGreaterThan(2 * atFirst);
  }

  @Test
  void prefersTheLongerOfThoseThatAllUnitsShare() {
    missesUntilWorth(BOTH, 1000);
    assertThat(demand.worthMaking(BOTH, false, false)).startsWith(LONG);

    demand.noteAtHand(LONG.key());
    assertThat(demand.worthMaking(BOTH, false, false)).isEmpty();
  }

  @Test
  void countsOnlyWhatALongerOneAdds() {
    int misses = missesUntilWorth(List.of(LONG), 1000);
    demand.clear();
    for (int miss = 0; miss < misses; miss++) {
      demand.noteMiss(BOTH, SHORT.codeSize(), 1000);
    }

    assertThat(demand.worthMaking(List.of(LONG), false, false)).isEmpty();
  }

  @Test
  void givesAnEagerCallerOneAtTheThirdMiss() {
    demand.noteMiss(BOTH, 0, 1000);
    assertThat(demand.worthMaking(BOTH, true, false)).isEmpty();

    demand.noteMiss(BOTH, 0, 1000);
    assertThat(demand.worthMaking(BOTH, true, false)).containsExactly(LONG, SHORT);
    assertThat(demand.worthMaking(BOTH, false, false)).isEmpty();
  }
}
