package dev.once.tools.mutation;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import dev.once.tools.differential.Failure;
import dev.once.tools.differential.Replay;
import dev.once.tools.differential.Site;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicInteger;

/** Plays the histories of consecutive seeds with one compiler. Several jobs can share it. */
final class Histories {
  /** The mutations in one history. */
  static final int LENGTH = 25;

  /** Every so many seeds stand for a C unit that can have a pruned key. */
  private static final int PRUNED_EVERY = 3;

  private static final int UNITS_TRIED = 12;
  private static final double MISSES_COMPARED = 0.05;
  private static final double MUTATIONS_KEPT = 0.6;

  /** Each with its unit and its last mutation. */
  final Map<Failure, String> failures =
      new ConcurrentSkipListMap<>(Comparator.comparingLong(Failure::seed));

  /** Units that did not compile with some options, and so gave way to others. */
  final Set<String> passedOver = new ConcurrentSkipListSet<>();

  /** The histories of units that can have a pruned key. */
  final AtomicInteger pruned = new AtomicInteger();

  /** The hits in those that no other key could have given. */
  final AtomicInteger prunedHits = new AtomicInteger();

  private final Compiler compiler;
  private final List<Unit> units;
  private final Library library;
  private final VariableNames names;
  private final Tally tally;
  private final AtomicInteger started = new AtomicInteger();

  Histories(Compiler compiler, List<Unit> units, Library library, Tally tally) throws IOException {
    this.compiler = compiler;
    this.units = units;
    this.library = library;
    this.tally = tally;
    names = VariableNames.of(compiler);
  }

  /** Returns how many histories this job played. */
  int work(Path once, long firstSeed, int steps) throws IOException {
    int played = 0;
    try (Site site = new Site(once)) {
      for (int i = started.getAndIncrement();
          (long) i * LENGTH < steps;
          i = started.getAndIncrement()) {
        play(site, firstSeed + i);
        played++;
      }
    }
    return played;
  }

  private void play(Site site, long seed) throws IOException {
    Dice dice = new Dice(new SplittableRandom(seed));
    Cache cache = site.machine(0);
    List<Unit> inC = units.stream().filter(unit -> !unit.isCxx()).toList();
    boolean prunes =
        Math.floorMod(seed, PRUNED_EVERY) == PRUNED_EVERY - 1
            && compiler.form() == Form.GNU
            && !inC.isEmpty();
    pruned.addAndGet(prunes ? 1 : 0);
    for (int i = 0; i < UNITS_TRIED; i++) {
      Recipe recipe =
          Recipe.draw(compiler, dice.pick(prunes ? inC : units, Unit::weight), prunes, dice);
      NavigableMap<String, Source> files = library.filesOf(recipe, cache);
      Variant first = recipe.first(dice);
      try (Replay replay = site.newReplay()) {
        Checkout checkout = new Checkout(replay, cache, recipe, files, first);
        Outcome outcome = checkout.compile(first, false);
        if (outcome.broken() > 0 && outcome.differences() == 0) {
          first =
              first.withOptions(
                  first.options().stream().filter(option -> !option.contains("error")).toList());
          // Only the bare compiler can excuse a unit.
          outcome = checkout.compile(first, true);
        }
        if (outcome.broken() == 0 || outcome.differences() > 0) {
          String source = recipe.unit().source();
          String last = mutate(checkout, new Target(dice, recipe, files, names, first, source));
          checkout
              .difference()
              .ifPresent(
                  difference ->
                      failures.put(
                          new Failure(compiler, seed, checkout.history, difference),
                          source + ", " + last));
          return;
        }
        passedOver.add(recipe.unit().source() + ": " + checkout.complaint());
      }
    }
  }

  /**
   * Stops at the first difference, since later ones would mostly repeat it. Names the last kind.
   */
  private String mutate(Checkout checkout, Target start) throws IOException {
    Dice dice = start.dice();
    Target target = start;
    String last = "unchanged";
    for (int step = 0; step < LENGTH && checkout.difference().isEmpty(); ) {
      Kind kind = drawKind(step, start.recipe().pruned(), dice);
      Optional<Variant> mutated = kind.apply(target);
      if (mutated.isPresent()) {
        Outcome outcome = checkout.compile(mutated.get(), dice.chance(MISSES_COMPARED));
        tally.add(target.recipe(), kind, outcome);
        if (kind == Kind.INCLUDE_UNUSED && start.recipe().pruned()) {
          prunedHits.addAndGet(outcome.hits());
        }
        boolean kept =
            kind == Kind.PLANT_PROBE
                || kind == Kind.PLANT_LOOK_ALIKE
                || (kind != Kind.VARIABLE && dice.chance(MUTATIONS_KEPT));
        if (kept && outcome.broken() == 0) {
          target = target.after(mutated.get());
        }
        last = kind.toString();
        step++;
      }
    }
    return last;
  }

  private static Kind drawKind(int step, boolean pruned, Dice dice) {
    if (pruned) {
      // Later on, another mutation may have ruled the pruned key out.
      return step < 2 && dice.chance(0.9)
          ? Kind.INCLUDE_UNUSED
          : dice.pick(List.of(Kind.values()), Kind::weightWhenPruned);
    }
    // An early probe is there for all later mutations to disturb.
    return step < 2 && dice.chance(0.5)
        ? Kind.PLANT_PROBE
        : dice.pick(List.of(Kind.values()), any -> any.weight);
  }
}
