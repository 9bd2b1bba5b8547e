package dev.once.tools.differential;

import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.Multiset;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Counts;
import dev.once.tools.compare.Tree;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Runs the histories of consecutive seeds with one compiler. Several jobs can share it. */
final class Campaign {
  final AtomicInteger steps = new AtomicInteger();
  final AtomicInteger incomparable = new AtomicInteger();
  final Queue<Failure> failures = new ConcurrentLinkedQueue<>();
  final Multiset<Sharing> shared = ConcurrentHashMultiset.create();

  private final Path once;
  private final Compiler compiler;
  private final AtomicLong nextSeed;
  private final int wantedSteps;
  private final Set<Theme> themes;

  Campaign(Path once, Compiler compiler, long firstSeed, int wantedSteps, Set<Theme> themes) {
    this.themes = themes;
    this.once = once;
    this.compiler = compiler;
    this.wantedSteps = wantedSteps;
    nextSeed = new AtomicLong(firstSeed);
  }

  /** The last history is run to its end, so that one step is enough to ask for one history. */
  Counts work() throws IOException {
    try (Site site = new Site(once)) {
      while (steps.get() < wantedSteps) {
        long seed = nextSeed.getAndIncrement();
        if (themes.contains(Generator.themeOf(seed, compiler))) {
          play(site, seed);
        }
      }
      return site.counts();
    }
  }

  private Tree.Verdict compareAndCount(Compile compile, Replay replay, Sharing kind)
      throws IOException {
    if (!kind.isExpectedOf(compiler)) {
      return compile.compare(replay);
    }
    long usesBefore = pchUses(compile, replay, kind);
    Compile.Explained step = compile.compareExplained(replay);
    boolean usedPch = pchUses(compile, replay, kind) > usesBefore;
    if (step.verdict().comparable()
        && kind.isShownBy(step.cached(), step.explanation(), usedPch, replay)) {
      shared.add(kind);
    }
    return step.verdict();
  }

  /** Asking takes time, so it is done only where the answer counts. */
  private static long pchUses(Compile compile, Replay replay, Sharing kind) throws IOException {
    return kind.isOfPch() ? replay.site.machine(compile.machine()).counts().pchUses() : 0;
  }

  /** Stops at the first difference, since later ones would mostly repeat it. */
  private void play(Site site, long seed) throws IOException {
    List<Operation> history = Generator.history(seed, compiler);
    try (Replay replay = site.newReplay()) {
      for (int i = 0; i < history.size(); i++) {
        if (!(history.get(i) instanceof Compile compile)) {
          history.get(i).apply(replay);
          continue;
        }
        Tree.Verdict verdict =
            history.get(i - 1) instanceof Sharing kind
                ? compareAndCount(compile, replay, kind)
                : compile.compare(replay);
        steps.incrementAndGet();
        if (!verdict.comparable()) {
          incomparable.incrementAndGet();
        }
        if (verdict.difference().isPresent()) {
          failures.add(
              new Failure(compiler, seed, history.subList(0, i + 1), verdict.difference().get()));
          return;
        }
      }
    }
  }
}
