package dev.once.agent.insight.explain;

import com.google.common.base.Suppliers;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

/** Finds the configuration that a new one has replaced, among all that a project is built in. */
final class Predecessors {
  private final List<Earlier> known;
  private final Supplier<List<Earlier>> possible = Suppliers.memoize(this::findPossible);
  private final Supplier<Boolean> matrix = Suppliers.memoize(this::findMatrix);

  Predecessors(List<Earlier> known) {
    this.known = known;
  }

  /** Empty if nothing tells which it is, or whether there is one. */
  Optional<Earlier> find() {
    List<Earlier> possible = possible();
    if (possible.isEmpty()) {
      return Optional.empty();
    }
    List<Earlier> own = possible.stream().filter(Earlier::isOfSameJob).toList();
    if (!own.isEmpty() && !isMatrix()) {
      return Optional.of(nearest(least(own, Predecessors::remoteness)));
    }
    List<Earlier> likely =
        preferring(byBuildDirectory(own.isEmpty() ? possible : own), Earlier::isOfThisDirectory);
    List<Earlier> alike =
        preferring(least(likely, Earlier::changes), one -> one.move.keepsBuildDirectory());
    // A branch that has gone its own way has not taken over the others' configurations.
    return guess(
        least(alike, Earlier::distance).stream().allMatch(Earlier::isOfSameBranch)
            ? preferring(alike, Earlier::isOfSameBranch)
            : alike);
  }

  /** A configuration changes in the same way for all its units, and some pasts show more. */
  Optional<Earlier> findByOtherUnits() {
    List<Earlier> alike =
        possible().stream()
            .filter(one -> one.move.compile().changes().contains(one.configurations.summary()))
            .toList();
    return alike.isEmpty() ? Optional.empty() : Optional.of(nearest(alike));
  }

  /** Whether its directory or its job's name shows that it is this configuration's forerunner. */
  boolean isOwn(Earlier one) {
    return one.isOfThisDirectory() || (one.isOfSameJob() && one.isOfSameBranch() && !isMatrix());
  }

  /**
   * A configuration that another job has built at this commit has not been replaced, unless a job's
   * name shows that it has passed from this job to that.
   */
  List<Earlier> possible() {
    return possible.get();
  }

  private List<Earlier> findPossible() {
    Set<Object> current =
        known.stream()
            .filter(Earlier::isSibling)
            .map(Earlier::identity)
            .collect(Collectors.toSet());
    return known.stream()
        .filter(one -> !one.isOfOtherJob())
        .filter(
            one ->
                !one.onServer
                    || !current.contains(one.identity())
                    || (one.isOfSameJob() && !isMatrix()))
        .toList();
  }

  /** Those with this build directory's name, if configurations are seen to have one each. */
  static List<Earlier> byBuildDirectory(List<Earlier> some) {
    List<Earlier> here = some.stream().filter(one -> one.move.keepsBuildDirectory()).toList();
    boolean directoryEach =
        some.stream()
            .filter(one -> !one.move.keepsBuildDirectory())
            .anyMatch(one -> here.stream().anyMatch(one::isOfCommitOf));
    return directoryEach ? here : some;
  }

  /** With no job's name to go by, all that are as near must lead to the same answer. */
  private Optional<Earlier> guess(List<Earlier> alike) {
    Earlier nearest = nearest(alike);
    String change = nearest.configurations.summary();
    Predicate<Earlier> agrees = one -> one.configurations.summary().equals(change);
    boolean clear =
        known.stream().noneMatch(one -> one.changes() < nearest.changes())
            && (nearest.isOfThisDirectory()
                || alike.stream().allMatch(agrees.or(one -> mayPrecede(one, nearest))));
    // Of those that agree, the nearest has the fewest edits that may be beside the point.
    Predicate<Earlier> fits =
        agrees
            .or(one -> one.changes() == nearest.changes() && mayPrecede(one, nearest))
            .or(one -> one.configurations.areSame() && nearest.configurations.haveSameNames());
    return clear
        ? Optional.of(nearest(known.stream().filter(fits.and(one -> !one.isOfOtherJob())).toList()))
            .filter(this::isUnrivalled)
        : Optional.empty();
  }

  /** An old compile with fewer changed options must not bring its stale files in as causes. */
  private boolean isUnrivalled(Earlier best) {
    return best.isOfThisDirectory()
        || possible().stream().noneMatch(one -> remoteness(one) < remoteness(best));
  }

  private static int remoteness(Earlier one) {
    return 2 * one.changes() + one.distance();
  }

  /** Whether the job's name stands for several configurations. */
  private boolean isMatrix() {
    return matrix.get();
  }

  private boolean findMatrix() {
    List<Earlier> own = known.stream().filter(Earlier::isOfSameJob).toList();
    return own.stream().anyMatch(Earlier::isSibling) || coexist(own, own);
  }

  /** Whether the two can be states of one configuration, at other times or on other branches. */
  private boolean mayPrecede(Earlier one, Earlier other) {
    return one.commit.isPresent()
        && one.configurations.news().equals(other.configurations.news())
        && !one.configurations.news().isEmpty()
        && !coexist(like(one), like(other));
  }

  private List<Earlier> like(Earlier model) {
    return known.stream().filter(one -> one.identity().equals(model.identity())).toList();
  }

  private static boolean coexist(List<Earlier> some, List<Earlier> others) {
    return some.stream()
        .anyMatch(
            one ->
                others.stream()
                    .anyMatch(
                        other ->
                            one.isOfCommitOf(other) && !one.identity().equals(other.identity())));
  }

  /** An option that is gone may have been only that of another branch, or of a later commit. */
  private static Earlier nearest(List<Earlier> some) {
    return Collections.min(
        some,
        Comparator.comparingInt(Earlier::distance)
            .thenComparing(Earlier::isNeighbour)
            .thenComparing(one -> !one.isOfThisDirectory() && !one.isOfBase())
            .thenComparingInt(one -> one.isOfSameBranch() ? 0 : one.snapshot().getOptionsCount())
            .thenComparing(Earlier.NEAREST_FIRST));
  }

  private static List<Earlier> least(List<Earlier> some, ToIntFunction<Earlier> measure) {
    int least = measure.applyAsInt(Collections.min(some, Comparator.comparingInt(measure)));
    return some.stream().filter(one -> measure.applyAsInt(one) == least).toList();
  }

  /** All of them, if none passes the test. */
  private static List<Earlier> preferring(List<Earlier> some, Predicate<Earlier> test) {
    return least(some, one -> test.test(one) ? 0 : 1);
  }
}
