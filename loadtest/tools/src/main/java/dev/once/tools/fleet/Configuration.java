package dev.once.tools.fleet;

import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * One way to build a project, as one commit has it.
 *
 * @param choices for each {@link Choice} that is made, its value
 */
record Configuration(Layout layout, SortedMap<Choice, String> choices) {
  /** What a commit may change in a configuration. */
  enum Choice {
    COMPILER,
    PREFIX_MAP,
    OPTIMISATION,
    DEBUG,
    FLAG,
    LEVEL,
    FEATURES,
    /** A macro whose value is a path in the checkout. */
    DATA;

    boolean isOption() {
      return this == OPTIMISATION || this == DEBUG || this == FLAG;
    }

    boolean isMacro() {
      return this == LEVEL || this == FEATURES || this == DATA;
    }
  }

  Configuration(Layout layout) {
    this(layout, new TreeMap<>());
  }

  /** Empty if the choice is not made. */
  String get(Choice choice) {
    return choices.getOrDefault(choice, "");
  }

  boolean has(Choice choice) {
    return choices.containsKey(choice);
  }

  /** Clang's debug information has a checksum of each file. */
  boolean keysComments() {
    return has(Choice.DEBUG) && get(Choice.COMPILER).contains("clang");
  }

  Configuration with(Choice choice, String value) {
    SortedMap<Choice, String> next = new TreeMap<>(choices);
    next.put(choice, value);
    next.entrySet().remove(Map.entry(choice, ""));
    return new Configuration(layout, next);
  }
}
