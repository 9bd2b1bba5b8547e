package dev.once.agent.insight.explain;

import dev.once.core.builds.Causes;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.disclosure.Values;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** How the compiler, the options and the variables of two compiles differ. */
final class Configurations {
  static final Cause PREFIX_MAP_OFF = Causes.of("option", "prefix_map is off, and was on", "");
  private static final Cause PREFIX_MAP_ON =
      Causes.of("option", "prefix_map is on, and was off", "");

  /** A new release of a compiler is a likelier change than another compiler. */
  private static final int NEW_RELEASE = 2;

  private static final int OTHER_COMPILER = 100;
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

  /** How much would have to be changed. A value counts for less than a name. */
  int distance() {
    int compiler =
        earlier.getProgramsSha256().equals(now.getProgramsSha256())
            ? 0
            : familyOf(earlier).equals(familyOf(now)) ? NEW_RELEASE : OTHER_COMPILER;
    return compiler
        + (earlier.getRelative() == now.getRelative() ? 0 : 1)
        + distance(Arguments.OPTIONS, optionsBefore, options)
        + distance(Arguments.VARIABLES, earlier.getVariablesList(), now.getVariablesList());
  }

  private static int distance(Arguments kind, List<String> before, List<String> after) {
    List<String> gone = kind.hidden(Arguments.without(before, after));
    List<String> added = kind.hidden(Arguments.without(after, before));
    int names = Arguments.without(gone, added).size() + Arguments.without(added, gone).size();
    return 2 * names + (gone.size() + added.size() - names) / 2;
  }

  private static String familyOf(UnitSnapshot snapshot) {
    return snapshot.getCompiler().replaceFirst("(?s) .*", "");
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
