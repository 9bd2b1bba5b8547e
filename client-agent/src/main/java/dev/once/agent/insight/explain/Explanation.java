package dev.once.agent.insight.explain;

import static java.util.Objects.requireNonNull;

import dev.once.core.builds.Causes;
import dev.once.proto.v1.Cause;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Why a compile has missed.
 *
 * @param by the compile that it was compared with
 * @param causes empty if that one's result would have done
 */
record Explanation(Optional<Earlier> by, List<Cause> causes) {
  private static final int MAX_CHANGES = 16;

  /** Compares with the same configuration, and only if there is none, with what it has replaced. */
  static Explanation of(List<Earlier> all) {
    Map<Boolean, List<Earlier>> byRivalry =
        all.stream()
            .filter(Earlier::isOfSameProject)
            .collect(
                Collectors.partitioningBy(
                    one -> one.overlaps() && one.configurations.areSame() && one.distance() == 0));
    List<Earlier> known = requireNonNull(byRivalry.get(false));
    if (known.isEmpty()) {
      return unknown(
          "the unit",
          requireNonNull(byRivalry.get(true)).isEmpty()
              ? ""
              : "Another job was compiling it at the same time.");
    }
    // Jobs often differ only in a value.
    List<Earlier> same =
        known.stream()
            .filter(one -> one.configurations.areSame())
            .filter(one -> !one.configurations.hideValues() || !one.isOfOtherJob())
            .toList();
    if (same.isEmpty()) {
      return ofNewConfiguration(known);
    }
    Earlier nearest = Collections.min(same, Earlier.NEAREST_FIRST);
    if (!nearest.configurations.hideValues()) {
      return by(nearest, same);
    }
    return new HiddenValues(same, known)
        .choose()
        .map(one -> by(one, one.configurations.areSame() ? same : known))
        .orElseGet(
            () ->
                unknown(
                    "this configuration",
                    "One may differ only in a value. Without share_keys, only tokens that write to the same scope can compare values."));
  }

  private static Explanation unknown(String what, String detail) {
    return new Explanation(
        Optional.empty(),
        List.of(Causes.of("first", "no earlier compile of " + what + " is known", detail)));
  }

  private static Explanation ofNewConfiguration(List<Earlier> known) {
    Predecessors predecessors = new Predecessors(known);
    Optional<Earlier> replaced = predecessors.find().or(predecessors::findByOtherUnits);
    if (replaced.isPresent()) {
      Set<String> changes = replaced.get().move.compile().changes();
      if (changes.size() < MAX_CHANGES) {
        changes.add(replaced.get().configurations.summary());
      }
      return by(replaced.get(), known);
    }
    Earlier nearest =
        Collections.min(
            known, Comparator.comparingInt(Earlier::changes).thenComparing(Earlier.NEAREST_FIRST));
    String job = nearest.snapshot().getProvenance().getJob();
    return unknown(
        "this configuration",
        "Beside the nearest"
            + (job.isEmpty() ? "" : ", of the job " + job)
            + ", "
            + (nearest.configurations.areSame()
                ? "a value may differ"
                : nearest.configurations.summary())
            + ".");
  }

  /** The nearest compile may be of another branch, whose own edits are left out. */
  private static Explanation by(Earlier nearest, List<Earlier> others) {
    List<Cause> causes = Differences.between(nearest.move);
    String source = nearest.move.now().getFiles(0).getPath();
    List<Cause> own =
        causes.stream()
            .filter(
                cause ->
                    switch (cause.getKind()) {
                      case "header" -> !isEditOf(nearest, Causes.headerOf(cause), others);
                      case "source" -> !isEditOf(nearest, source, others);
                      default -> true;
                    })
            .toList();
    return new Explanation(Optional.of(nearest), own.isEmpty() ? causes : own);
  }

  /** Whether the file was as it is now before that compile, and not so far on this branch. */
  private static boolean isEditOf(Earlier nearest, String file, List<Earlier> others) {
    List<Earlier> having = others.stream().filter(one -> one.has(file)).toList();
    return !nearest.isOfSameBranch()
        && having.stream().noneMatch(Earlier::isOfSameBranch)
        && having.stream()
            .anyMatch(one -> one.snapshot().getMillis() < nearest.snapshot().getMillis());
  }
}
