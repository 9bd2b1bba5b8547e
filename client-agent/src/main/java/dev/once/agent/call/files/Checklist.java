package dev.once.agent.call.files;

import dev.once.agent.os.Expectations;
import dev.once.agent.os.HeldFiles;
import java.util.List;

/** Observations, arranged to be checked again with few and cheap system calls. */
public final class Checklist {
  /** Below this, a look at their folder costs more than it saves. */
  private static final int MIN_GROUP = 2;

  /** The checks of each share a folder. */
  private final List<Recheck[]> groups;

  private final List<Observation> contents;
  private final HeldFiles files;

  Checklist(List<Recheck[]> groups, List<Observation> contents, HeldFiles files) {
    this.contents = contents;
    this.groups = groups;
    this.files = files;
  }

  public boolean holds() {
    int epoch = files.epoch();
    Expectations batch = new Expectations();
    for (Recheck[] group : groups) {
      Folder.Period period = group.length < MIN_GROUP ? null : group[0].folder.look(epoch);
      for (Recheck check : group) {
        byte[] expectation = check.expectationIn(period, files);
        if (expectation != null && !batch.add(expectation)) {
          return false;
        }
      }
    }
    return batch.restHold() && contents.stream().allMatch(Observation::holds);
  }

  /** Roughly, in references. */
  public int size() {
    return groups.stream().mapToInt(group -> 4 + group.length).sum() + 40 * contents.size();
  }
}
