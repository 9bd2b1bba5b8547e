package dev.once.tools.mutation;

import java.util.List;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;

/** The random choices of one history. */
record Dice(RandomGenerator random) {
  /** There was nothing to choose from, so something else must be tried. */
  static final class NoChoice extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  <T> T pick(List<T> items) {
    if (items.isEmpty()) {
      throw new NoChoice();
    }
    return items.get(random.nextInt(items.size()));
  }

  <T> T pick(List<T> items, ToIntFunction<T> weight) {
    int left = random.nextInt(items.stream().mapToInt(weight).sum());
    for (T item : items) {
      left -= weight.applyAsInt(item);
      if (left < 0) {
        return item;
      }
    }
    throw new AssertionError();
  }

  Wording word(String template) {
    return Wording.of(template, random);
  }

  /** Words any line of a section of templates.txt. */
  Wording from(String section) {
    return word(pick(Wording.templates(section)));
  }
}
