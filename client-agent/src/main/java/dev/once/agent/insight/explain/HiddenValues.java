package dev.once.agent.insight.explain;

import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * Chooses what to compare with when a token cannot see other compiles' values. Those that look like
 * the same configuration may then be of another.
 */
final class HiddenValues {
  private final List<Earlier> known;
  private final Predecessors predecessors;
  private final List<Earlier> hidden;
  private final Earlier nearest;
  private final Optional<Earlier> certain;

  /** At least one of those that look the same has hidden values. */
  HiddenValues(List<Earlier> same, List<Earlier> known) {
    this.known = known;
    predecessors = new Predecessors(known);
    hidden =
        Predecessors.byBuildDirectory(same.stream().filter(one -> !one.isComparable()).toList());
    nearest = Collections.min(hidden, Earlier.NEAREST_FIRST);
    certain = same.stream().filter(Earlier::isComparable).min(Earlier.NEAREST_FIRST);
  }

  /** Empty if the choice would be a guess. */
  Optional<Earlier> choose() {
    return certain.isPresent() ? besideCertain(certain.get()) : withoutCertain();
  }

  private Optional<Earlier> besideCertain(Earlier sure) {
    if (nearest.distance() > 0) {
      return Optional.of(sure.distance() < nearest.distance() ? sure : nearest);
    }
    // The nearest would have hit, so it has other values. The next nearest may have these.
    return sure.isOfSameBranch()
            || hidden.stream()
                .noneMatch(one -> one.distance() > 0 && one.distance() < sure.distance())
        ? Optional.of(sure)
        : Optional.empty();
  }

  private Optional<Earlier> withoutCertain() {
    List<Earlier> nearer =
        predecessors.possible().stream()
            .filter(one -> one.isComparable() && one.changes() == 1)
            .filter(one -> one.distance() < Math.max(1, nearest.distance()))
            .toList();
    Optional<Earlier> own = nearer.stream().filter(predecessors::isOwn).min(Earlier.NEAREST_FIRST);
    if (own.isPresent()) {
      return own;
    } else if (nearest.distance() > 0) {
      // Either this branch has changed the configuration, or it has built only another so far.
      return nearer.stream().anyMatch(one -> one.onServer && one.isOfSameBranch())
          ? Optional.empty()
          : Optional.of(nearest);
    }
    // It would have hit, so it has other values. A job beside it may have these.
    if (hidden.stream().anyMatch(one -> one.distance() > 0 && one.isOfCommitOf(nearest))
        || hidden.stream().filter(one -> one.distance() == 0).count() < mostAtOneCommit()) {
      return Optional.empty();
    }
    // One that shows which value has changed says the same, and more.
    boolean shown =
        nearer.stream()
            .anyMatch(one -> one.configurations.haveSameNames() && one.move.keepsBuildDirectory());
    return shown
        ? new Predecessors(known.stream().filter(Earlier::isComparable).toList()).find()
        // Another that hides its values may differ in those too.
        : predecessors.find().filter(one -> one.isComparable() || one.configurations.areSame());
  }

  /** So many configurations may look alike. */
  private long mostAtOneCommit() {
    return hidden.stream()
        .mapToLong(one -> hidden.stream().filter(one::isOfCommitOf).count())
        .max()
        .orElse(0);
  }
}
