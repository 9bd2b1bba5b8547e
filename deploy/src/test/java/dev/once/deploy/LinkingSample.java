package dev.once.deploy;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** Call sites of each form, for {@link CallSitesTest}. */
public final class LinkingSample implements Supplier<List<Object>> {
  private record Point(long x, double y, boolean seen, String name) {}

  private interface Named {
    String name();

    default String greeting() {
      return both((first, second) -> first + name() + second);
    }
  }

  private final List<Object> answers = new ArrayList<>();

  @Override
  public List<Object> get() {
    long wide = answers.size() + (1L << 40);
    answer((LongUnaryOperator) value -> value + wide + answers.size());
    Consumer<Object> dropping = answers::add;
    dropping.accept("dropped");
    answer(String::length, "four");
    answer(CharSequence::toString, new StringBuilder("interface"));
    answer(StringBuilder::new, "made");
    // These two need more than a cast or a box.
    answer(Integer::toHexString, 255);
    answers.add(widened(String::length));
    answers.add(boxed(List::of));
    answers.add(greet(() -> "you"));
    answers.add(both(String::concat));
    Point point = new Point(wide, Double.NaN, true, "p");
    for (Object other :
        new Object[] {
          new Point(wide, Double.NaN, true, "p"),
          new Point(0, Double.NaN, true, "p"),
          new Point(wide, -0.0, true, "p"),
          new Point(wide, Double.NaN, false, "p"),
          new Point(wide, Double.NaN, true, null),
          "p"
        }) {
      answers.add(List.of(point.equals(other), other.hashCode()));
    }
    return answers;
  }

  private void answer(LongUnaryOperator operator) {
    answers.add(operator.applyAsLong(1));
  }

  private <T> void answer(Function<T, Object> function, T argument) {
    answers.add(function.apply(argument).toString());
  }

  private static long widened(ToLongFunction<String> function) {
    return function.applyAsLong("wide");
  }

  private static Object boxed(IntFunction<List<Integer>> function) {
    return function.apply(7);
  }

  private static String greet(Named named) {
    return named.greeting();
  }

  private static String both(BiFunction<String, String, String> function) {
    return function.apply("a", "b");
  }
}
