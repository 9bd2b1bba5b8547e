package dev.once.agent.autopch;

import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.SideRecord;
import dev.once.agent.family.Unit;
import dev.once.agent.os.Scratch;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.proto.v1.ChunkId;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Brings automatic PCHs into service, from the store or from a compiler, and takes them out. */
final class PchSupply {
  /** What has come of an attempt to make one. */
  enum Outcome {
    IN_SERVICE,
    /** Another agent is making it. */
    CLAIMED,
    /** It needs a unit that compiles, to be tried on. */
    UNTRIED,
    RETIRED
  }

  /** A use that saves less does not repay its checks. */
  private static final long MIN_SAVING_MILLIS = 30;

  private final PchFolder folder;
  private final Journal journal;
  private final Demand demand;
  private final Costs costs;

  PchSupply(PchFolder folder, Journal journal, Demand demand, Costs costs) {
    this.folder = folder;
    this.journal = journal;
    this.demand = demand;
    this.costs = costs;
  }

  /** Unpacks the first of these that a store has, and returns its key. */
  Optional<Key> fetch(List<Key> keys, CallCache cache) throws IOException {
    Runnable charge = costs.start();
    try (Scratch scratch = folder.scratch()) {
      Path file = scratch.path("result");
      Optional<Key> found =
          cache.tiers().fetch(keys, download -> unpack(download, file)).map(Tiers.Hit::key);
      if (found.isEmpty() || cache.isRetired(found.get())) {
        return Optional.empty();
      }
      new PchNotes(cache).fetchSaving(found.get());
      folder.admit(found.get(), file, cache.pchBudget());
      charge.run();
      return found;
    }
  }

  private static void unpack(Download download, Path file) throws IOException {
    try (OutputStream out = Files.newOutputStream(file)) {
      for (ChunkId chunk : Entries.chunks(download.entry())) {
        out.write(Chunks.unpack(chunk, download.nextChunk()));
      }
    }
  }

  /**
   * Makes a PCH and tries it on the order's unit. Throws to say why there can be none.
   *
   * @param unit whose view must hold just what the preamble reads
   */
  Outcome make(PchOrder order, Unit unit, Preamble preamble, BackgroundRunner runner)
      throws IOException {
    PchRequest miss = order.miss();
    CallCache cache = miss.cache();
    PchNotes notes = new PchNotes(cache);
    Key key = preamble.key();
    if (cache.isRetired(key)) {
      return Outcome.RETIRED;
    }
    // Another agent may have made it since the first look.
    if (folder.has(key) || fetch(List.of(key), cache).isPresent()) {
      return Outcome.IN_SERVICE;
    }
    if (notes.isClaimedByAnother(key, System.currentTimeMillis())) {
      return Outcome.CLAIMED;
    }
    notes.claim(key, System.currentTimeMillis());

    // Kept under this name, it need not be made again if the unit cannot serve for the trial.
    Key untried = new Key(new Hasher("untried pch").add(key.bytes()).finish());
    // Debug information is the first thing to differ where results need not be exact.
    List<String> comparing = miss.inexact() ? List.of("-g0") : List.of();
    long start = System.nanoTime();
    try (Scratch scratch = folder.scratch()) {
      if (!folder.touch(untried)) {
        long before = runner.millis();
        long saving =
            new PchBuild(order, unit, preamble, new AgentRunner(folder, unit.call()))
                .run(comparing, scratch, runner);
        if (saving < MIN_SAVING_MILLIS && !miss.eager()) {
          throw new IOException("it saves only " + saving + " ms");
        }
        demand.noteMeasured(preamble.codeSize(), saving, runner.millis() - before);
        notes.keepSaving(key, saving);
        folder.admit(untried, scratch.path(PchBuild.RESULT), cache.pchBudget());
      }
      SideCompile precompiled =
          SideCompile.precompiled(
              miss, preamble, folder.rawPath(untried), comparing, scratch, runner);
      // The miss's own compile is the plain one, unless it leaves a doubt.
      Optional<SideCompile> own = order.awaitPlain().filter(precompiled::canStandFor);
      SideCompile plain =
          own.isPresent() ? own.get() : SideCompile.plain(unit, comparing, scratch, runner);
      if (!precompiled.canStandFor(plain) && order.isUnchanged()) {
        Files.deleteIfExists(folder.file(untried));
        retire(key, unit, cache);
        return Outcome.RETIRED;
      }
      if (!precompiled.canStandFor(plain) || plain.object().isEmpty()) {
        return Outcome.UNTRIED;
      }
      Files.move(folder.file(untried), folder.file(key), StandardCopyOption.ATOMIC_MOVE);
      journal.counters().increment(Counter.AUTO_PCH_BUILDS);
    }
    if (cache.mayUpload()) {
      share(key, cache, TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start));
    }
    return Outcome.IN_SERVICE;
  }

  /** It serves here whether or not that succeeds. */
  private void share(Key key, CallCache cache, long makingMillis) {
    Runnable charge = costs.start();
    try {
      FreshResult pch = FreshResult.ofFile(folder.rawPath(key), makingMillis);
      cache.tiers().store(List.of(key), pch::writeTo);
    } catch (IOException e) {
      journal.recordLocalError(e);
    }
    charge.run();
  }

  /** No agent then fetches or makes it again, or uses a result that it has helped to make. */
  void retire(Key key, Unit unit, CallCache cache) throws IOException {
    journal.record(
        Counter.AUTO_PCH_RETIRED,
        unit.files().absolute(unit.invocation().source()) + " compiles differently with " + key);
    cache.sideRecords().keep(SideRecord.RETIRED_PCH, key.bytes(), key.bytes());
    Files.deleteIfExists(folder.file(key));
    cache.tiers().discard(key);
  }
}
