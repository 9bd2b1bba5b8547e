package dev.once.agent.autopch;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.common.collect.Lists;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.core.store.Key;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Offers each miss the best PCH that there is for it, and sees to those that are lacking, for one
 * cache directory.
 */
public final class AutoPchs implements AutoCloseable {
  private static final int MAX_FETCHES = 8;

  /** Each takes another scan of the unit. */
  private static final int MAX_TRIES = 4;

  /** A PCH whose redos outnumber its uses by so many goes only to units that are known to suit. */
  private static final int MAX_REDOS_AHEAD = 3;

  final PchFolder folder;
  final Journal journal;
  final Costs costs;
  final PchSupply supply;
  final Demand demand = new Demand();
  final UnitHistory units = new UnitHistory();
  final ScannedDepfiles depfiles = new ScannedDepfiles();
  private final SourceFiles sources;
  private final Qualifications qualifications;
  private final PchMaker maker;
  private final Cores cores;

  /** For each PCH that has been looked for, its uses less its redos. */
  private final Cache<Key, Integer> balances =
      CacheMemory.PCH_CANDIDATES.newCache((key, balance) -> 200);

  private final ExecutorService fetcher = Threads.pool("pch-fetch", 1);
  private final AtomicInteger fetches = new AtomicInteger();
  private volatile boolean fetchesForEager;

  public AutoPchs(CacheDirectory directory, SourceFiles sources, FileDigests digests, Cores cores) {
    folder =
        new PchFolder(
            directory.path().resolve(CacheDirectory.PCH_FOLDER),
            PathNames.resolve(directory.rawPath(), CacheDirectory.PCH_FOLDER));
    this.sources = sources;
    this.cores = cores;
    journal = directory.journal();
    costs = new Costs(journal);
    qualifications = new Qualifications(directory.toolchainFiles());
    supply = new PchSupply(folder, journal, demand, costs);
    maker = new PchMaker(folder, supply, qualifications, sources, digests, journal, costs);
  }

  /** Whether the unit's result is known to stay the same with a PCH. */
  public Qualifications.Standing standingOf(Unit unit) {
    return unit.family().autoPchForm().changesResultOf(unit)
        ? Qualifications.Standing.FAILED
        : qualifications.of(unit);
  }

  /**
   * Finds the miss a PCH, or starts one that is now worth making, and never waits. A PCH that
   * another agent has made needs no trial of the compiler here, since the same programs passed it
   * there.
   */
  public PchVisit visit(PchRequest miss) {
    Runnable charge = costs.start();
    List<Preamble> choices = Preamble.choices(miss);
    List<Preamble> allowed = choices.stream().filter(one -> units.allows(miss, one)).toList();
    List<Preamble> made = allowed.stream().filter(one -> folder.has(one.key())).toList();
    made.forEach(one -> demand.noteAtHand(one.key()));
    Optional<Preamble> ready =
        made.stream()
            .limit(MAX_TRIES)
            .filter(one -> !isLikelyRedone(miss, one) && suits(miss, one))
            .findFirst();
    int atHand = ready.map(Preamble::codeSize).orElse(0);
    List<Preamble> lacked =
        allowed.stream().filter(one -> one.codeSize() > atHand && !made.contains(one)).toList();
    fetch(lacked, miss);
    Optional<PchOrder> order = order(miss, lacked, choices);
    if (ready.isPresent() || order.isPresent()) {
      charge.run();
    }
    return new PchVisit(
        this,
        miss,
        choices,
        ready.filter(one -> order.isEmpty() && folder.touch(one.key())),
        order);
  }

  private boolean isLikelyRedone(PchRequest miss, Preamble preamble) {
    return !units.knows(miss.unit())
        && (balances.asMap().getOrDefault(preamble.key(), 0) <= -MAX_REDOS_AHEAD
            || new PchNotes(miss.cache()).isUnfit(preamble.key(), miss.unit()));
  }

  void noteOutcome(Preamble offered, boolean served) {
    balances.asMap().merge(offered.key(), served ? 1 : -1, Integer::sum);
  }

  /** The key of inner includes says nothing of the directives among them. */
  private boolean suits(PchRequest miss, Preamble preamble) {
    Unit unit = miss.unit();
    return AutoPchRules.fits(miss, preamble)
        && (preamble.kind() == Preamble.Kind.LEADING
            || Reordering.isHarmless(
                miss.closure(), preamble, unit.forScan(runnerFor(unit.call())), sources));
  }

  private Optional<PchOrder> order(PchRequest miss, List<Preamble> lacked, List<Preamble> choices) {
    if (miss.cache().isReadOnly() || !maker.isFree()) {
      return Optional.empty();
    }
    List<Preamble> worthy =
        demand.worthMaking(
            lacked.stream().filter(one -> !maker.hasRefused(one)).toList(),
            miss.eager(),
            !cores.hasIdle(0));
    int first = 0;
    while (first < Math.min(worthy.size(), MAX_TRIES) && !suits(miss, worthy.get(first))) {
      first++;
    }
    if (first == Math.min(worthy.size(), MAX_TRIES) || !cores.allowBackgroundWork()) {
      return Optional.empty();
    }
    return Optional.of(
            new PchOrder(
                miss,
                miss.unit().files().observations(),
                worthy.stream().skip(first).filter(one -> AutoPchRules.fits(miss, one)).toList(),
                choices,
                new CompletableFuture<>()))
        .filter(maker::start);
  }

  /** Asks the stores once for each. They are asked again before a PCH is made. */
  private synchronized void fetch(List<Preamble> lacked, PchRequest miss) {
    if (fetches.get() >= MAX_FETCHES || fetcher.isShutdown()) {
      return;
    }
    List<Key> keys = new ArrayList<>();
    for (Preamble preamble : lacked) {
      if (balances.asMap().putIfAbsent(preamble.key(), 0) == null) {
        keys.add(preamble.key());
      }
    }
    if (keys.isEmpty()) {
      return;
    }
    fetches.incrementAndGet();
    fetchesForEager = miss.eager();
    CallCache cache = miss.cache();
    try {
      fetcher.execute(
          () -> {
            try {
              for (List<Key> some : Lists.partition(keys, Key.MAX_PER_CALL)) {
                Optional<Key> found = supply.fetch(some, cache);
                if (found.isPresent()) {
                  // The shorter ones were not looked at, and another unit may want them.
                  balances.invalidateAll(keys.subList(keys.indexOf(found.get()) + 1, keys.size()));
                  return;
                }
              }
            } catch (IOException e) {
              journal.note("auto_pch", "a PCH was not unpacked: " + e.getMessage());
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

  public boolean isBusy() {
    return fetches.get() > 0 || maker.isBusy();
  }

  /** Waits only for what an eager caller has asked for. The rest goes on while the agent lives. */
  public void flush() throws InterruptedException {
    while (maker.isBusyForEager() || (fetchesForEager && fetches.get() > 0)) {
      Thread.sleep(10);
    }
  }

  public void clear() throws IOException {
    folder.trim(0);
    demand.clear();
    maker.clear();
    units.clear();
    balances.invalidateAll();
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
