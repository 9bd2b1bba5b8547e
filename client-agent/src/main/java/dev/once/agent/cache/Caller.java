package dev.once.agent.cache;

import dev.once.agent.os.PathNames;

/**
 * What tells one job's calls from another's. An id is empty if there is none.
 *
 * @param run the id that {@code once run} gave
 * @param build the id that the settings or a CI service gave
 * @param directory raw
 */
public record Caller(String run, String build, String directory) {
  /** Of its build. */
  String name() {
    return run.isEmpty() ? build : run;
  }

  boolean sharesRunWith(Caller other) {
    return !run.isEmpty() && run.equals(other.run);
  }

  /** Goes by the directories where an id is lacking. All the calls of a run have its id. */
  boolean mayHaveMade(Caller call) {
    return run.isEmpty()
        && ((build.isEmpty() || call.build.isEmpty())
            ? areNested(directory, call.directory)
            : build.equals(call.build));
  }

  static boolean areNested(String one, String other) {
    return PathNames.isWithin(one, other) || PathNames.isWithin(other, one);
  }
}
