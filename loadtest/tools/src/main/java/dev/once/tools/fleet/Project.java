package dev.once.tools.fleet;

import java.util.List;
import java.util.stream.Stream;

/**
 * How a project's builds are set up, which is all that Once can tell them apart by.
 *
 * @param directoryEach whether each configuration's build directory has a name of its own
 */
record Project(
    String name,
    boolean origin,
    Naming naming,
    Places places,
    boolean directoryEach,
    boolean large) {
  /** What the CI service's variables say. */
  enum Naming {
    NONE,
    JOB_EACH,
    /** All configurations are legs of one job. */
    MATRIX
  }

  /** Where jobs have their checkouts. */
  enum Places {
    /** Such as {@code ci/17/app}. */
    NEW_PARENT,
    /** Such as {@code ci/job-17}. */
    NEW_NAME,
    /** One of two runners' directories, which the other project uses too. */
    REUSED
  }

  /** Any twelve variants in a row have every naming and token, with an origin and without. */
  static Project of(String name, long variant, boolean large, Dice dice) {
    return new Project(
        name,
        Math.floorMod(variant, 4) < 2,
        Naming.values()[Math.floorMod(variant, 3)],
        dice.pick(List.of(Places.values())),
        dice.percent(50),
        large);
  }

  List<String> units() {
    return large
        ? Stream.concat(Sources.UNITS.stream(), Sources.MORE_UNITS.stream()).toList()
        : Sources.UNITS;
  }
}
