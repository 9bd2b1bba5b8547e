package dev.once.agent.insight.explain;

import static java.util.Objects.requireNonNull;

import dev.once.core.builds.Causes;
import dev.once.proto.v1.Cause;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Why a compile has missed.
 *
 * @param by the compile that it was compared with
 * @param causes empty if that one's result would have done
 */
record Explanation(Optional<Earlier> by, List<Cause> causes) {
  private static final Comparator<Earlier> NEAREST_FIRST =
      Comparator.comparingInt(Earlier::distance)
          .thenComparing(one -> !one.hasSameKey())
          .thenComparing(one -> !one.isComparable())
          .thenComparingLong(one -> -one.snapshot().getMillis());

  /** Compares with the same configuration, and only if there is none, with what it has replaced. */
  static Explanation of(List<Earlier> all) {
    Map<Boolean, List<Earlier>> byRivalry =
        all.stream()
            .filter(Earlier::isOfSameProject)
            .collect(
                Collectors.partitioningBy(
                    one -> one.overlaps() && one.configurations.areSame() && one.distance() == 0));
    List<Earlier> known = requireNonNull(byRivalry.get(false));
    List<Earlier> same = known.stream().filter(one -> one.configurations.areSame()).toList();
    if (!same.isEmpty()) {
      Earlier nearest = choose(same, known);
      return by(nearest, nearest.configurations.areSame() ? same : known);
    }
    return known.isEmpty()
        ? unknown(
            "the unit",
            requireNonNull(byRivalry.get(true)).isEmpty()
                ? ""
                : "Another job was compiling it at the same time.")
        : ofNewConfiguration(known);
  }

  private static Explanation unknown(String what, String detail) {
    return new Explanation(
        Optional.empty(),
        List.of(Causes.of("first", "no earlier compile of " + what + " is known", detail)));
  }

  /** A compile whose values are hidden may be of another configuration after all. */
  private static Earlier choose(List<Earlier> same, List<Earlier> all) {
    Earlier nearest = Collections.min(same, NEAREST_FIRST);
    if (!nearest.configurations.hideValues()) {
      return nearest;
    }
    Optional<Earlier> certain = same.stream().filter(Earlier::isComparable).min(NEAREST_FIRST);
    if (certain.isPresent()) {
      return nearest.distance() == 0 ? certain.get() : nearest;
    }
    return all.stream()
        .filter(one -> one.isComparable() && one.configurations.haveSameNames())
        .filter(
            one ->
                nearest.distance() == 0
                    ? one.distance() == 0
                    : one.isPredecessor() && one.distance() < nearest.distance())
        .min(NEAREST_FIRST)
        .orElse(nearest);
  }

  private static Explanation ofNewConfiguration(List<Earlier> known) {
    List<Earlier> own = known.stream().filter(Earlier::isPredecessor).toList();
    Map<Integer, List<Earlier>> byDistance =
        (own.isEmpty() ? known : own)
            .stream().collect(Collectors.groupingBy(one -> one.configurations.distance()));
    List<Earlier> alike = requireNonNull(byDistance.get(Collections.min(byDistance.keySet())));
    Earlier nearest = Collections.min(alike, NEAREST_FIRST);
    String change = summaryOf(nearest);
    // Otherwise nothing tells which configuration this one has replaced, if any.
    if (!own.isEmpty()
        || (!nearest.isOfOtherJob()
            && alike.stream().allMatch(one -> summaryOf(one).equals(change)))) {
      return by(nearest, known);
    }
    String job = nearest.snapshot().getProvenance().getJob();
    return unknown(
        "this configuration",
        "Beside the nearest" + (job.isEmpty() ? "" : ", of the job " + job) + ", " + change + ".");
  }

  private static String summaryOf(Earlier earlier) {
    return earlier.configurations.causes().stream()
        .map(Cause::getSummary)
        .collect(Collectors.joining(", and "));
  }

  /**
   * The nearest compile may be of another branch, with changes of its own. So if something is new
   * to all of the others, that alone is named.
   */
  private static Explanation by(Earlier nearest, List<Earlier> others) {
    List<Cause> causes = Differences.between(nearest.move);
    String source = nearest.move.now().getFiles(0).getPath();
    List<Cause> novel =
        causes.stream()
            .filter(
                cause ->
                    switch (cause.getKind()) {
                      case "header" -> isNew(Causes.headerOf(cause), others);
                      case "source" -> isNew(source, others);
                      case "path" ->
                          others.stream()
                              .allMatch(
                                  one -> !one.configurations.areSame() || one.move.costsHit());
                      default -> true;
                    })
            .toList();
    return new Explanation(Optional.of(nearest), novel.isEmpty() ? causes : novel);
  }

  private static boolean isNew(String file, List<Earlier> others) {
    return others.stream()
        .allMatch(
            one ->
                one.lacking().contains(file)
                    || (one.snapshot().getPartial() && FileNames.isOfMachine(file)));
  }
}
