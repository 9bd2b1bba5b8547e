package dev.once.agent.insight.explain;

import com.google.common.base.Ascii;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import com.google.common.collect.Multisets;
import dev.once.core.builds.Causes;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.disclosure.Values;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** How the compiler, the options and the variables of two compiles differ. */
final class Configurations {
  static final Cause PREFIX_MAP_OFF = Causes.of("option", "prefix_map is off, and was on", "");
  private static final Cause PREFIX_MAP_ON =
      Causes.of("option", "prefix_map is on, and was off", "");

  private static final Pattern OF_PATHS =
      Pattern.compile("(?s)-(?:I|i[a-z]+|f[a-z]+-prefix-map=).*");

  private final UnitSnapshot earlier;
  private final UnitSnapshot now;
  private final List<String> optionsBefore;
  private final List<String> options;

  /** An option that differs only through the move is left to that. */
  Configurations(Move move) {
    earlier = move.earlier();
    now = move.now();
    List<String> withPaths = move.optionsWithPaths();
    boolean respelt = earlier.getRelative() != now.getRelative();
    if (withPaths.isEmpty() && !respelt) {
      optionsBefore = earlier.getOptionsList();
      options = now.getOptionsList();
    } else {
      Predicate<String> leftOut =
          option -> withPaths.contains(option) || (respelt && OF_PATHS.matcher(option).matches());
      optionsBefore = Arguments.OPTIONS.of(earlier, leftOut);
      options = Arguments.OPTIONS.of(now, leftOut);
    }
  }

  /** As far as can be seen. */
  boolean areSame() {
    return haveSameCompiler()
        && optionsBefore.equals(options)
        && earlier.getVariablesList().equals(now.getVariablesList());
  }

  /** Whether they have the same options and variables, whatever their values. */
  boolean haveSameNames() {
    return haveSameCompiler()
        && Arguments.OPTIONS.hidden(optionsBefore).equals(Arguments.OPTIONS.hidden(options))
        && Arguments.VARIABLES.hidden(earlier).equals(Arguments.VARIABLES.hidden(now));
  }

  /** It counts as another when it gets relative commands. */
  private boolean haveSameCompiler() {
    return earlier.getProgramsSha256().equals(now.getProgramsSha256())
        && earlier.getRelative() == now.getRelative();
  }

  /** Whether a value may differ unseen. */
  boolean hideValues() {
    return !SharedSnapshots.isComparable(earlier)
        && (now.getVariablesCount() > 0
            || options.stream().anyMatch(option -> option.endsWith(Values.HIDDEN)));
  }

  /** Whether both look for headers in the same directories of the project. */
  boolean searchAlike() {
    return searchOf(optionsBefore).equals(searchOf(options))
        && earlier.getVariablesList().equals(now.getVariablesList());
  }

  private static List<String> searchOf(List<String> options) {
    return options.stream().filter(OF_PATHS.asMatchPredicate()).toList();
  }

  Object identityOfEarlier() {
    return List.of(
        earlier.getProgramsSha256(),
        earlier.getRelative(),
        optionsBefore,
        earlier.getVariablesList());
  }

  /** How many edits it takes. One edit adds, removes or replaces an option or the compiler. */
  int changes() {
    return (earlier.getProgramsSha256().equals(now.getProgramsSha256()) ? 0 : 1)
        + (earlier.getRelative() == now.getRelative() ? 0 : 1)
        + changes(Arguments.OPTIONS, optionsBefore, options)
        + changes(Arguments.VARIABLES, earlier.getVariablesList(), now.getVariablesList());
  }

  private static int changes(Arguments kind, List<String> before, List<String> after) {
    return Multisets.union(
            topics(kind, Arguments.without(before, after)),
            topics(kind, Arguments.without(after, before)))
        .size();
  }

  /** -O2 can replace -O1, and one value another, but -fPIC does not replace -g. */
  private static Multiset<String> topics(Arguments kind, List<String> some) {
    return HashMultiset.create(
        Lists.transform(
            kind.hidden(some),
            one -> one.endsWith(Values.HIDDEN) ? one : Ascii.truncate(one, 2, "")));
  }

  /** The options that the earlier one lacks. */
  List<String> news() {
    return Arguments.OPTIONS.hidden(Arguments.without(options, optionsBefore));
  }

  String summary() {
    return causes().stream().map(Cause::getSummary).collect(Collectors.joining(", and "));
  }

  List<Cause> causes() {
    List<Cause> causes = new ArrayList<>();
    if (!earlier.getProgramsSha256().equals(now.getProgramsSha256())) {
      causes.add(
          Causes.of(
              "compiler",
              "the compiler changed",
              earlier.getCompiler().equals(now.getCompiler())
                  ? "Still " + now.getCompiler() + ", but its programs have other bytes."
                  : "It was " + earlier.getCompiler() + ", and is " + now.getCompiler() + "."));
    }
    if (earlier.getRelative() != now.getRelative()) {
      causes.add(now.getRelative() ? PREFIX_MAP_ON : PREFIX_MAP_OFF);
    }
    Arguments.OPTIONS.between(optionsBefore, options).ifPresent(causes::add);
    Arguments.VARIABLES
        .between(earlier.getVariablesList(), now.getVariablesList())
        .ifPresent(causes::add);
    return causes;
  }
}
