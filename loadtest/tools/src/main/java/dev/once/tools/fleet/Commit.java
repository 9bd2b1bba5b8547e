package dev.once.tools.fleet;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A state of a project: a commit, or a laptop's edits on top of one.
 *
 * @param history the ids of this state and of all that it descends from
 */
record Commit(
    int id,
    Set<Integer> history,
    Sources sources,
    List<Configuration> configurations,
    String what) {
  Commit child(int id, Sources sources, List<Configuration> configurations, String what) {
    Set<Integer> longer = new HashSet<>(history);
    longer.add(id);
    return new Commit(id, longer, sources, configurations, what);
  }

  Commit withParent(Commit other) {
    Set<Integer> joined = new HashSet<>(history);
    joined.addAll(other.history);
    return new Commit(id, joined, sources, configurations, what);
  }

  /** Or is that commit. */
  boolean descendsFrom(Commit other) {
    return history.contains(other.id);
  }

  String hash() {
    return "%08x".formatted(id).repeat(5);
  }
}
