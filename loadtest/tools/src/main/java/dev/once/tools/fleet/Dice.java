package dev.once.tools.fleet;

import java.util.List;
import java.util.SplittableRandom;

/** The random choices of one fleet. */
final class Dice {
  private final SplittableRandom random;
  private int numbers = 100;

  Dice(long seed) {
    random = new SplittableRandom(seed);
  }

  boolean percent(int chance) {
    return below(100) < chance;
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  <T> T pick(List<T> items) {
    return items.get(below(items.size()));
  }

  /** A number that is higher than all before it, so that no edit repeats another by chance. */
  int fresh() {
    return ++numbers;
  }
}
