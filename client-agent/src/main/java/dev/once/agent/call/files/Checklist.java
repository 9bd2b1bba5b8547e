package dev.once.agent.call.files;

import dev.once.agent.os.Expectations;
import java.util.List;

/** Observations, arranged to be checked again with few system calls. */
public final class Checklist {
  /** Paths that are absent for as long as a directory is as it was. */
  record Absences(Observation directory, List<Observation> paths) {
    boolean hold() {
      return directory.holds() || allHold(paths);
    }
  }

  /** Keeps them interned, so that other checklists share their expectations. */
  private final List<Observation> single;

  private final byte[][] expectations;
  private final List<Absences> absences;

  Checklist(List<Observation> single, List<Absences> absences) {
    this.single = single;
    expectations = single.stream().map(Observation::expectation).toArray(byte[][]::new);
    this.absences = absences;
  }

  public boolean holds() {
    return Expectations.allHold(expectations) && absences.stream().allMatch(Absences::hold);
  }

  private static boolean allHold(List<Observation> observations) {
    for (Observation observation : observations) {
      if (!observation.holds()) {
        return false;
      }
    }
    return true;
  }

  /** Roughly, in references. */
  public int size() {
    return single.size() + absences.stream().mapToInt(group -> 8 + group.paths().size()).sum();
  }
}
