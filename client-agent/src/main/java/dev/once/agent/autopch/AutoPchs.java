package dev.once.agent.autopch;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.CallCache;
import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.Scratch;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.core.store.Key;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Offers each miss the best PCH that there is for it, and sees to those that are lacking, for one
 * cache directory.
 */
public final class AutoPchs implements AutoCloseable {
  /**
   * A PCH that a compile can use now.
   *
   * @param options those that load it
   * @param share how much of the unit's code it holds, from 0 to 1
   */
  public record Offer(Key key, List<String> options, double share) {}

  private static final int MAX_FETCHES = 8;

  /**
   * Whoever waits for the agent, as a CI job does at its end, waits for no PCH that starts later.
   */
  private static final Duration FLUSH_TIMEOUT = Duration.ofSeconds(10);

  private final PchFolder folder;
  private final SourceFiles sources;
  private final PchSupply supply;
  private final Qualifications qualifications;
  private final Demand demand;
  private final PchMaker maker;
  private final UnitHistory units = new UnitHistory();
  private final ExecutorService fetcher = Threads.pool("pch-fetch", 1);
  private final AtomicInteger fetches = new AtomicInteger();

  public AutoPchs(CacheDirectory directory, SourceFiles sources, FileDigests digests, Cores cores) {
    folder =
        new PchFolder(
            directory.path().resolve(CacheDirectory.PCH_FOLDER),
            PathNames.resolve(directory.rawPath(), CacheDirectory.PCH_FOLDER));
    this.sources = sources;
    qualifications = new Qualifications(directory.toolchainFiles());
    supply = new PchSupply(folder, directory.journal());
    demand = new Demand(folder::has);
    maker =
        new PchMaker(demand, folder, qualifications, sources, digests, directory.journal(), cores);
  }

  /** Whether the unit's result is known to stay the same with a PCH. */
  public Qualifications.Standing standingOf(Unit unit) {
    return unit.family().autoPchForm().changesResultOf(unit)
        ? Qualifications.Standing.FAILED
        : qualifications.of(unit);
  }

  /**
   * Notes a miss, starts what is now worth starting, and never waits for it. A PCH that another
   * agent has made needs no trial of the compiler here, since the same programs passed it there.
   */
  public Optional<Offer> offer(PchRequest miss) {
    Unit unit = miss.unit();
    if (units.prints(unit)) {
      return Optional.empty();
    }
    List<Preamble> choices = Preamble.choices(miss);
    Optional<Preamble> ready =
        choices.stream()
            .filter(choice -> folder.has(choice.key()) && suits(miss, choice))
            .findFirst();
    int atHand = ready.map(Preamble::codeSize).orElse(0);
    List<Preamble> lacked =
        choices.stream()
            .filter(choice -> Demand.beats(choice, atHand) && !folder.has(choice.key()))
            .toList();
    fetch(demand.note(miss, lacked, choices), miss.cache());
    maker.wake();

    return ready
        .filter(choice -> folder.touch(choice.key()))
        .map(
            choice ->
                new Offer(
                    choice.key(),
                    unit.family().autoPchForm().optionsToLoad(folder.rawPath(choice.key())),
                    miss.shareOf(choice)));
  }

  /** The key of a system prefix says nothing of the project's directives among its includes. */
  private boolean suits(PchRequest miss, Preamble preamble) {
    Unit unit = miss.unit();
    return !units.isUnfit(unit, preamble.key())
        && AutoPchRules.fits(miss, preamble)
        && (!preamble.ofSystem()
            || SystemPrefix.canGoFirst(
                miss.closure(), preamble, unit.forScan(runnerFor(unit.call())), sources));
  }

  private synchronized void fetch(List<Key> keys, CallCache cache) {
    if (keys.isEmpty() || fetches.get() >= MAX_FETCHES || fetcher.isShutdown()) {
      return;
    }
    fetches.incrementAndGet();
    try {
      fetcher.execute(
          () -> {
            try {
              supply.fetch(keys, cache).ifPresent(demand::forget);
            } finally {
              fetches.decrementAndGet();
            }
          });
    } catch (RejectedExecutionException noThread) {
      fetches.decrementAndGet();
    }
  }

  /** Runs compilers from the agent, with their scratch files in this cache directory. */
  public Runner runnerFor(Call call) {
    return new AgentRunner(folder, call);
  }

  /** For an audit: what the unit gives with the PCH, leaving the caller's outputs alone. */
  public SideCompile compileAside(Unit unit, Offer offer) throws IOException {
    try (Scratch scratch = folder.scratch();
        BackgroundRunner aside = new BackgroundRunner()) {
      return SideCompile.run(unit, offer.options(), List.of(), scratch, aside);
    }
  }

  /** For a PCH that has given this unit another result than its headers give. */
  public void retire(Offer offer, Unit unit, CallCache cache) throws IOException {
    supply.retire(offer.key(), unit, cache);
  }

  /** Learns from a plain compile, so that no unit keeps paying for two. */
  public void notePlainCompile(Unit unit, boolean silent, Optional<Offer> tried) {
    units.notePlainCompile(unit, silent, tried.map(Offer::key));
  }

  public boolean isBusy() {
    return fetches.get() > 0 || maker.isBusy();
  }

  /** Waits for the PCHs that are in demand, and gives up those that cannot be started soon. */
  public void flush() throws InterruptedException {
    for (long start = System.nanoTime(); isBusy(); Thread.sleep(10)) {
      if (System.nanoTime() - start > FLUSH_TIMEOUT.toNanos()) {
        demand.dropCandidates();
        maker.hurry();
      }
    }
  }

  public void clear() throws IOException {
    folder.trim(0);
    demand.clear();
    units.clear();
  }

  /** Abandons a build that is under way. */
  @Override
  public void close() {
    synchronized (this) {
      fetcher.shutdown();
    }
    maker.close();
    try {
      fetcher.awaitTermination(2, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
