package dev.once.agent.insight.explain;

import com.google.common.base.CharMatcher;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.once.core.builds.Causes;
import dev.once.core.disclosure.Values;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Says how the options or the variables of two compiles differ. Summaries go to the server, so only
 * a detail has values.
 */
record Arguments(
    String kind, String noun, Function<UnitSnapshot, List<String>> of, UnaryOperator<String> hide) {
  static final Arguments OPTIONS =
      new Arguments("option", "option", UnitSnapshot::getOptionsList, Values::hideInOption);
  static final Arguments VARIABLES =
      new Arguments(
          "environment", "variable", UnitSnapshot::getVariablesList, Values::hideInVariable);

  Optional<Cause> between(List<String> before, List<String> after) {
    if (before.equals(after)) {
      return Optional.empty();
    }
    List<String> gone = without(before, after);
    List<String> added = without(after, before);
    return Optional.of(Causes.of(kind, summary(hidden(gone), hidden(added)), detail(gone, added)));
  }

  /** Without those whose hidden form is to be left out. */
  List<String> of(UnitSnapshot snapshot, Predicate<String> leftOut) {
    return of.apply(snapshot).stream().filter(one -> !leftOut.test(hide.apply(one))).toList();
  }

  List<String> hidden(UnitSnapshot snapshot) {
    return hidden(of.apply(snapshot));
  }

  /** Names those whose values cannot be compared. */
  Optional<Cause> suspects(UnitSnapshot now) {
    List<String> suspects =
        of.apply(now).stream().filter(one -> one.endsWith(Values.HIDDEN)).toList();
    return suspects.isEmpty()
        ? Optional.empty()
        : Optional.of(
            Causes.of(
                kind,
                "the value of " + names(suspects, " or ") + " may have changed",
                "Nothing else is seen to differ. Without share_keys, only tokens that write to the same scope can compare values."));
  }

  List<String> hidden(List<String> some) {
    return some.stream().map(hide).toList();
  }

  private String summary(List<String> before, List<String> after) {
    List<String> gone = without(before, after);
    List<String> added = without(after, before);
    List<String> changed = without(after, added);
    List<String> parts = new ArrayList<>();
    if (!changed.isEmpty()) {
      parts.add(
          (changed.size() == 1 ? "the value of " : "the values of ")
              + names(changed, " and ")
              + " changed");
    }
    if (!gone.isEmpty() && !added.isEmpty()) {
      parts.add(subject(gone) + " became " + String.join(" ", added));
    } else if (!gone.isEmpty() || !added.isEmpty()) {
      List<String> some = gone.isEmpty() ? added : gone;
      parts.add(
          subject(some)
              + (some.size() == 1 ? " was " : " were ")
              + (gone.isEmpty() ? "added" : "removed"));
    }
    return parts.isEmpty()
        ? "the order of the " + noun + "s changed"
        : String.join(", and ", parts);
  }

  private String subject(List<String> some) {
    return "the " + noun + (some.size() == 1 ? " " : "s ") + String.join(" ", some);
  }

  /** Macros come first, since a long summary is cut short. */
  String names(List<String> some, String conjunction) {
    return String.join(
        conjunction,
        some.stream()
            .map(one -> CharMatcher.anyOf("=#:, ").trimTrailingFrom(one.replace(Values.HIDDEN, "")))
            .map(name -> name.isEmpty() ? "an unnamed " + noun : name)
            .distinct()
            .sorted(Comparator.comparing(name -> !name.matches("[-/]D.*")))
            .toList());
  }

  /** Empty unless this machine knows values that the summary lacks. */
  private String detail(List<String> gone, List<String> added) {
    if (Stream.concat(gone.stream(), added.stream())
        .allMatch(one -> one.startsWith(hide.apply(one)))) {
      return "";
    }
    return "It had " + listed(gone) + ", and has " + listed(added) + ".";
  }

  private static String listed(List<String> some) {
    return some.isEmpty() ? "none" : String.join(" ", some);
  }

  static List<String> without(List<String> all, List<String> others) {
    Multiset<String> left = HashMultiset.create(others);
    return all.stream().filter(one -> !left.remove(one)).toList();
  }
}
