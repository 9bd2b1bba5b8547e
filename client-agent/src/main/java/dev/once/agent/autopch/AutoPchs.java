package dev.once.agent.autopch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.Unit;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.Scratch;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.Scanner;
import dev.once.server.store.Key;
import dev.once.server.store.Threads;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Decides which preambles get a PCH, and gets them made or fetched, for one cache directory. */
public final class AutoPchs implements AutoCloseable {
  /** A PCH that a compile can use now, with the options that load it. */
  public record Offer(Key key, List<String> options, int codeSize) {}

  /**
   * What a miss brings along.
   *
   * @param inexact whether it accepts a PCH that may change its result
   */
  public record Sighting(
      Unit unit,
      Closure closure,
      PreprocessedText text,
      UnitKeys keys,
      Tiers tiers,
      boolean inexact) {}

  /**
   * A preamble that has missed this often is likely to miss often enough to repay its PCH. Making
   * and checking one takes the time of four or five compiles, on another core.
   */
  private static final int SIGHTINGS = 3;

  private static final int MAX_QUEUED = 8;
  private static final int MAX_REMEMBERED = 50_000;

  private static final class History {
    int sightings;

    /** It is being made, or cannot be. */
    volatile boolean taken;
  }

  private final PchFolder folder;
  private final Scanner scanner;
  private final FileDigests digests;
  private final Journal journal;
  private final BackgroundRunner runner = new BackgroundRunner();
  private final ExecutorService worker = Executors.newSingleThreadExecutor(Threads.named("pch"));
  private final AtomicInteger queued = new AtomicInteger();
  private final Cache<Key, History> histories =
      Caffeine.newBuilder().maximumSize(MAX_REMEMBERED).executor(Runnable::run).build();

  private final UnitHistory units = new UnitHistory();
  private final PchSupply supply;
  private final Qualifications qualifications;

  /** One at a time, so that a build loses at most one core to PCHs. */
  private volatile boolean building;

  public AutoPchs(CacheDirectory directory, Scanner scanner, FileDigests digests) {
    folder =
        new PchFolder(
            directory.path().resolve(CacheDirectory.PCH_FOLDER),
            PathNames.resolve(directory.rawPath(), CacheDirectory.PCH_FOLDER));
    journal = directory.journal();
    qualifications = new Qualifications(directory.shelf());
    supply = new PchSupply(folder, journal, runner);
    this.scanner = scanner;
    this.digests = digests;
  }

  /** Whether the unit's result is known to stay the same with a PCH. */
  public Qualifications.Standing standingOf(Unit unit) {
    return unit.family().autoPchForm().changesResultOf(unit)
        ? Qualifications.Standing.FAILED
        : qualifications.of(unit);
  }

  /** Notes a miss, starts what is now worth starting, and never waits for it. */
  public Optional<Offer> offer(Sighting miss) {
    Unit unit = miss.unit();
    if (units.prints(unit)) {
      return Optional.empty();
    }
    List<Preamble> choices = Preamble.choices(unit, miss.closure(), miss.text(), miss.keys());
    if (!choices.isEmpty() && standingOf(unit) == Qualifications.Standing.UNTRIED) {
      qualify(unit);
    }
    Optional<Preamble> ready =
        choices.stream()
            .filter(unused -> mayHavePch(miss))
            .filter(choice -> folder.has(choice.key()) && !units.isUnfit(unit, choice.key()))
            .filter(choice -> AutoPchRules.fits(unit, miss.closure(), miss.text(), choice))
            .findFirst();
    // Another PCH must save a good deal more than the one at hand to pay for itself.
    int toBeat = ready.map(choice -> choice.codeSize() * 3 / 2).orElse(0);
    plan(
        miss,
        choices.stream()
            .filter(choice -> choice.codeSize() > toBeat && !folder.has(choice.key()))
            .toList());
    Optional<Offer> offer =
        ready.filter(choice -> folder.touch(choice.key())).map(choice -> offerOf(unit, choice));
    units.setServed(
        unit,
        offer.map(served -> new UnitHistory.Served(served, codeOf(miss.closure()))).orElse(null));
    return offer;
  }

  private synchronized void qualify(Unit unit) {
    if (queued.get() < MAX_QUEUED && !worker.isShutdown()) {
      submit(
          () ->
              qualifications
                  .tryOnce(unit, runner)
                  .ifPresent(
                      failure ->
                          journal.note(
                              "auto_pch",
                              unit.call().program() + " gets none by default, since " + failure)));
    }
  }

  private boolean mayHavePch(Sighting miss) {
    return miss.inexact() || standingOf(miss.unit()) == Qualifications.Standing.PASSED;
  }

  /** The PCH that served this source last time, if only its code has changed. It is a guess. */
  public Optional<Offer> offerAgainIfEdited(Unit unit, Closure closure, UnitKeys keys) {
    return units
        .lastServed(unit)
        .filter(served -> !served.code().equals(codeOf(closure)))
        .map(UnitHistory.Served::offer)
        .filter(offer -> folder.has(offer.key()) && keys.preambles(closure).contains(offer.key()));
  }

  public void forgetOffer(Unit unit) {
    units.setServed(unit, null);
  }

  private static ByteString codeOf(Closure closure) {
    return closure.inclusions().get(0).content().codeDigest();
  }

  /** Runs compilers from the agent, with their scratch files in this cache directory. */
  public Runner runnerFor(Call call) {
    return new AgentRunner(folder, call);
  }

  private Offer offerOf(Unit unit, Preamble preamble) {
    return new Offer(
        preamble.key(),
        unit.family().autoPchForm().optionsToLoad(folder.rawPath(preamble.key())),
        preamble.codeSize());
  }

  /** For an audit: what the unit gives with the PCH, leaving the caller's outputs alone. */
  public SideCompile compileAside(Unit unit, Offer offer) throws IOException {
    try (Scratch scratch = folder.scratch();
        BackgroundRunner aside = new BackgroundRunner()) {
      return SideCompile.run(unit, offer.options(), List.of(), scratch, aside);
    }
  }

  /** For a PCH that has given this unit another result than its headers give. */
  public void retire(Offer offer, Unit unit, Tiers tiers) throws IOException {
    supply.retire(offer.key(), unit, tiers);
  }

  /** Learns from a plain compile, so that no unit keeps paying for two. */
  public void notePlainCompile(Unit unit, boolean silent, Optional<Offer> tried) {
    units.notePlainCompile(unit, silent, tried.map(Offer::key));
  }

  private synchronized void plan(Sighting miss, List<Preamble> choices) {
    if (queued.get() >= MAX_QUEUED || worker.isShutdown()) {
      return;
    }
    List<Key> unfetched = new ArrayList<>();
    for (Preamble choice : choices) {
      if (historyOf(choice).sightings++ == 0) {
        unfetched.add(choice.key());
      }
    }
    if (!unfetched.isEmpty()) {
      Tiers tiers = miss.tiers();
      // It waits its turn behind the compiler's trial.
      submit(
          () -> {
            if (mayHavePch(miss)) {
              supply.fetch(unfetched, tiers).ifPresent(histories::invalidate);
            }
          });
    }

    List<Preamble> recurring =
        choices.stream()
            .filter(choice -> historyOf(choice).sightings >= SIGHTINGS && !historyOf(choice).taken)
            .toList();
    if (!recurring.isEmpty() && !miss.tiers().isReadOnly() && !building) {
      startLongestSafe(miss, recurring);
    }
  }

  private History historyOf(Preamble preamble) {
    return histories.get(preamble.key(), unused -> new History());
  }

  private void startLongestSafe(Sighting miss, List<Preamble> recurring) {
    int safeCount = Integer.MAX_VALUE;
    for (Preamble choice : recurring) {
      if (!AutoPchRules.fits(miss.unit(), miss.closure(), miss.text(), choice)) {
        continue;
      }
      historyOf(choice).taken = true;
      if (choice.includes().size() > safeCount
          || miss.unit()
              .family()
              .autoPchForm()
              .couldLoseWarning(miss.unit(), miss.closure().inclusions().subList(1, choice.end()))
          || !AutoPchRules.leavesNoPragma(miss.text(), choice)) {
        continue;
      }
      Unit alone = miss.unit().withFiles(new FileView(miss.unit().call().directory(), digests));
      safeCount =
          scanner.countSuppressed(
              alone.forScan(runnerFor(alone.call())), miss.closure(), choice.includes().size());
      if (safeCount == choice.includes().size()) {
        List<Observation> observations = miss.unit().files().observations();
        building = true;
        submit(() -> build(miss, alone, choice, observations));
        return;
      }
    }
  }

  private void build(Sighting miss, Unit unit, Preamble preamble, List<Observation> observations)
      throws IOException {
    try {
      // By now the compiler's trial has ended, which was queued first.
      boolean usable =
          !mayHavePch(miss)
              || supply.make(unit, preamble, observations, miss.tiers(), !miss.inexact());
      if (folder.has(preamble.key())) {
        histories.invalidate(preamble.key());
      } else if (usable) {
        historyOf(preamble).taken = false;
      }
    } catch (IOException e) {
      // An edit may explain it, and then a later miss can try again.
      historyOf(preamble).taken = observations.stream().allMatch(Observation::holds);
      throw new IOException(String.join(" ", preamble.spellings()) + ": " + e.getMessage(), e);
    } finally {
      building = false;
    }
  }

  private interface Job {
    void run() throws IOException;
  }

  private void submit(Job job) {
    queued.incrementAndGet();
    worker.execute(
        () -> {
          try {
            job.run();
          } catch (IOException e) {
            journal.record(Counter.AUTO_PCH_REFUSED, String.valueOf(e.getMessage()));
          } finally {
            queued.decrementAndGet();
          }
        });
  }

  public boolean isBusy() {
    return queued.get() > 0;
  }

  /** Waits for what has been started. */
  public void flush() throws InterruptedException {
    while (isBusy()) {
      Thread.sleep(10);
    }
  }

  public void clear() throws IOException {
    folder.trim(0);
    histories.invalidateAll();
    units.clear();
  }

  /** Abandons a build that is under way. */
  @Override
  public void close() {
    synchronized (this) {
      worker.shutdown();
    }
    runner.close();
    try {
      worker.awaitTermination(2, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
