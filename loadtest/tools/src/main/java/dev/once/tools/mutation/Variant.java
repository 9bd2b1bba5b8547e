package dev.once.tools.mutation;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * A unit and its command, after some mutations.
 *
 * @param options each a few words that belong together, with spaces between them
 * @param variables each as {@code NAME=value}
 */
record Variant(
    String checkout, List<Splice> splices, List<String> options, List<String> variables) {
  /** Drops the splices that are in the way. */
  Variant with(Splice splice) {
    return withSplices(
        Stream.concat(splices.stream().filter(old -> !old.overlaps(splice)), Stream.of(splice))
            .toList());
  }

  Variant withSplices(List<Splice> others) {
    return new Variant(checkout, others, options, variables);
  }

  Variant withOptions(List<String> others) {
    return new Variant(checkout, splices, others, variables);
  }

  Variant withOption(String option) {
    return withOptions(Stream.concat(options.stream(), Stream.of(option)).toList());
  }

  Variant withoutOption(String option) {
    return withOptions(options.stream().filter(old -> !old.equals(option)).toList());
  }

  Variant withVariables(List<String> others) {
    return new Variant(checkout, splices, options, others);
  }

  Variant movedTo(String other) {
    return new Variant(other, splices, options, variables);
  }

  /** In the order of the file. */
  List<Splice> splicesOf(String file) {
    return splices.stream()
        .filter(splice -> splice.file().equals(file))
        .sorted(Comparator.comparingInt(Splice::start).thenComparingInt(Splice::end))
        .toList();
  }
}
