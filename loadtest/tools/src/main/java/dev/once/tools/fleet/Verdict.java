package dev.once.tools.fleet;

import java.util.List;

/**
 * What the oracle makes of one explanation.
 *
 * @param change what the generator has changed since the step before, which is empty if there is no
 *     such step
 * @param steps the jobs that count as the step before
 */
record Verdict(Grade grade, List<Difference> change, List<Job> steps) {
  enum Grade {
    /** It names the change and nothing else, and undoing what it names would have given a hit. */
    NAMED,
    /** It is true, but names only a part of the change, or compares with another near compile. */
    TRUE,
    UNKNOWN,
    FALSE
  }
}
