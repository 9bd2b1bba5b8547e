package dev.once.tools.differential;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Cuts a history down by delta debugging, for as long as its last operation still goes wrong. */
final class Shrinker {
  /** Replays a history. */
  interface Trial {
    boolean fails(List<Operation> history) throws IOException;
  }

  private final Trial trial;
  private int trialsLeft;
  private List<Operation> best;

  private Shrinker(List<Operation> history, Trial trial, int trials) {
    this.trial = trial;
    trialsLeft = trials;
    best = history;
  }

  static List<Operation> shrink(List<Operation> history, Trial trial, int trials)
      throws IOException {
    Shrinker shrinker = new Shrinker(history, trial, trials);
    // Compiles go first, since they are what a trial spends its time on.
    shrinker.dropOperations(true);
    shrinker.dropOverwritten();
    shrinker.dropOperations(false);
    shrinker.dropParts();
    shrinker.dropOperations(false);
    return withPchAwaited(shrinker.best);
  }

  /** A trial can do without a flush by luck of timing, which a script should not rely on. */
  private static List<Operation> withPchAwaited(List<Operation> history) {
    List<Operation> awaited = new ArrayList<>(history);
    if (history.stream().anyMatch(Operation.Bulk.class::isInstance)
        && history.get(history.size() - 1) instanceof Compile last) {
      awaited.add(history.size() - 1, new Operation.Command(last.machine(), List.of("flush")));
    }
    return awaited;
  }

  private void dropOperations(boolean onlyCompiles) throws IOException {
    List<Operation> all = best;
    minimize(
        IntStream.range(0, all.size() - 1)
            .filter(i -> !onlyCompiles || all.get(i) instanceof Compile)
            .boxed()
            .toList(),
        dropped ->
            IntStream.range(0, all.size())
                .filter(i -> !dropped.contains(i))
                .mapToObj(all::get)
                .toList());
  }

  /** Versions of a file that no compile sees any more can go in one trial. */
  private void dropOverwritten() throws IOException {
    List<Operation> kept = new ArrayList<>();
    Set<String> writtenLater = new HashSet<>();
    for (int i = best.size() - 1; i >= 0; i--) {
      Operation operation = best.get(i);
      if (operation instanceof Compile || operation instanceof Operation.Move) {
        writtenLater.clear();
      }
      if (!(operation instanceof Operation.Write write) || writtenLater.add(write.name())) {
        kept.add(0, operation);
      }
    }
    accept(kept);
  }

  private void dropParts() throws IOException {
    List<Operation> all = best;
    minimize(
        all.stream().flatMap(Operation::parts).distinct().toList(),
        dropped -> all.stream().map(operation -> operation.without(dropped)).toList());
  }

  /** Tries without all, then each half, and so on down to single items. Later ones go first. */
  private <T> void minimize(List<T> items, Function<Set<T>, List<Operation>> without)
      throws IOException {
    Set<T> dropped = new HashSet<>();
    List<T> left = new ArrayList<>(items);
    for (int size = left.size(); size > 0; size = size == 1 ? 0 : (size + 1) / 2) {
      for (int end = left.size(); end > 0; end -= size) {
        List<T> run = left.subList(Math.max(0, end - size), end);
        Set<T> more = new HashSet<>(dropped);
        more.addAll(run);
        if (accept(without.apply(more))) {
          dropped = more;
          run.clear();
        }
      }
    }
  }

  private boolean accept(List<Operation> candidate) throws IOException {
    if (trialsLeft-- <= 0 || !trial.fails(candidate)) {
      return false;
    }
    best = candidate;
    return true;
  }
}
