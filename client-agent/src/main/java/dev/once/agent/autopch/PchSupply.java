package dev.once.agent.autopch;

import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.files.Observation;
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
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Brings automatic PCHs into service, from the store or from a compiler, and takes them out. */
final class PchSupply {
  private final PchFolder folder;
  private final Journal journal;

  PchSupply(PchFolder folder, Journal journal) {
    this.folder = folder;
    this.journal = journal;
  }

  /** Unpacks the first of these that a store has, and returns its key. */
  Optional<Key> fetch(List<Key> keys, CallCache cache) {
    List<Key> wanted = keys.stream().filter(key -> !cache.isRetired(key)).toList();
    return wanted.isEmpty()
        ? Optional.empty()
        : cache.tiers().fetch(wanted, download -> unpack(download, cache)).map(Tiers.Hit::key);
  }

  private void unpack(Download download, CallCache cache) throws IOException {
    try (Scratch scratch = folder.scratch()) {
      try (OutputStream out = Files.newOutputStream(scratch.path("result"))) {
        for (ChunkId chunk : Entries.chunks(download.entry())) {
          out.write(Chunks.unpack(chunk, download.nextChunk()));
        }
      }
      folder.admit(download.key(), scratch.path("result"), cache.pchBudget());
    }
  }

  /**
   * Makes a PCH and tries it on the unit. Throws to say why there can be none.
   *
   * @param observations the unit's
   * @return false if it has been retired; true if it is in service, or waits for another unit
   */
  boolean make(
      Unit unit,
      Preamble preamble,
      List<Observation> observations,
      CallCache cache,
      boolean exact,
      BackgroundRunner runner)
      throws IOException {
    Key key = preamble.key();
    if (cache.isRetired(key)) {
      return false;
    }
    // Another agent may have made it since the first look.
    if (fetch(List.of(key), cache).isPresent() || folder.has(key)) {
      return true;
    }
    // Kept under this name, it need not be made again if the unit cannot serve for the trial.
    Key untried = new Key(new Hasher("untried pch").add(key.bytes()).finish());
    // Debug information is the first thing to differ where results need not be exact.
    List<String> comparing = exact ? List.of() : List.of("-g0");
    long start = System.nanoTime();
    try (Scratch scratch = folder.scratch()) {
      if (!folder.touch(untried)) {
        new PchBuild(unit, preamble, observations).run(comparing, scratch, runner);
        folder.admit(untried, scratch.path(PchBuild.RESULT), cache.pchBudget());
      }
      List<String> options = unit.family().autoPchForm().optionsToLoad(folder.rawPath(untried));
      // The quicker one first, so that both are likely to read the source before its next edit.
      SideCompile precompiled = SideCompile.run(unit, options, comparing, scratch, runner);
      SideCompile plain = SideCompile.run(unit, List.of(), comparing, scratch, runner);
      if (!precompiled.canStandFor(plain) && observations.stream().allMatch(Observation::holds)) {
        Files.deleteIfExists(folder.file(untried));
        retire(key, unit, cache);
        return false;
      }
      if (precompiled.canStandFor(plain) && plain.object().isPresent()) {
        long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
        cache
            .tiers()
            .store(List.of(key), FreshResult.ofFile(folder.rawPath(untried), millis)::writeTo);
        Files.move(folder.file(untried), folder.file(key), StandardCopyOption.ATOMIC_MOVE);
        journal.counters().increment(Counter.AUTO_PCH_BUILDS);
      }
      return true;
    }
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
