package dev.once.agent.autopch;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.Reason;
import dev.once.agent.call.WorkingMemory;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.Scanner;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.core.store.Key;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Makes PCHs, one at a time. It begins with the miss that makes one worth its cost, even if no core
 * is idle: by the time that one is, the units that would have used the PCH are compiled.
 */
final class PchMaker implements AutoCloseable {
  /** If so many of a unit's preambles are refused, the rest are left to a later miss. */
  private static final int MAX_IN_A_ROW = 3;

  /** How long a PCH that another agent is making is left alone. */
  private static final Duration CLAIM_WAIT = Duration.ofSeconds(3);

  private final PchFolder folder;
  private final PchSupply supply;
  private final Qualifications qualifications;
  private final SourceFiles sources;
  private final FileDigests digests;
  private final Journal journal;
  private final BackgroundRunner runner;
  private final Cache<Key, Boolean> refused = CacheMemory.PCH_DEMAND.newCache((key, yes) -> 200);
  private @Nullable Thread worker;
  private boolean eager;
  private long idleUntil = System.nanoTime();
  private volatile boolean closed;

  PchMaker(
      PchFolder folder,
      PchSupply supply,
      Qualifications qualifications,
      SourceFiles sources,
      FileDigests digests,
      Journal journal,
      Costs costs) {
    this.folder = folder;
    this.supply = supply;
    this.qualifications = qualifications;
    this.sources = sources;
    this.digests = digests;
    this.journal = journal;
    runner = new BackgroundRunner(costs::add);
  }

  boolean hasRefused(Preamble preamble) {
    return refused.getIfPresent(preamble.key()) != null;
  }

  synchronized boolean isFree() {
    return worker == null && !closed && System.nanoTime() - idleUntil >= 0;
  }

  /** Returns whether it has begun. */
  synchronized boolean start(PchOrder order) {
    if (!isFree()) {
      return false;
    }
    Thread thread = Threads.named("pch").newThread(() -> work(order));
    worker = Threads.tryStart(thread) ? thread : null;
    eager = order.miss().eager();
    return worker != null;
  }

  synchronized boolean isBusy() {
    return worker != null;
  }

  synchronized boolean isBusyForEager() {
    return worker != null && eager;
  }

  private void work(PchOrder order) {
    try {
      WorkingMemory.run(
          () -> {
            int left = MAX_IN_A_ROW;
            for (Preamble preamble : order.worthy()) {
              if (!closed && left > 0 && !hasRefused(preamble)) {
                left = attempt(order, preamble) ? 0 : left - 1;
              }
            }
          });
    } finally {
      synchronized (this) {
        worker = null;
      }
    }
  }

  /** Returns false if another of the unit's preambles should be tried. */
  private boolean attempt(PchOrder order, Preamble preamble) {
    PchRequest miss = order.miss();
    Unit unit = miss.unit().withFiles(new FileView(miss.unit().call().directory(), digests));
    try {
      if (!miss.inexact() && !qualifies(unit)) {
        return true;
      }
      if (!isSafe(miss, unit, preamble)) {
        if (order.isUnchanged()) {
          refused.put(preamble.key(), true);
        }
        return false;
      }
      PchSupply.Outcome outcome = supply.make(order, unit, preamble, runner);
      if (outcome == PchSupply.Outcome.CLAIMED) {
        synchronized (this) {
          idleUntil = System.nanoTime() + CLAIM_WAIT.toNanos();
        }
      } else if (outcome == PchSupply.Outcome.RETIRED) {
        refuseFrom(order, preamble);
        return false;
      }
      return true;
    } catch (IOException | Bypass e) {
      // An edit or a passing want of memory may explain it, and then a later miss can try again.
      boolean wantsMemory = e instanceof Bypass bypass && bypass.reason() == Reason.TOO_LARGE;
      if (closed || wantsMemory || !order.isUnchanged()) {
        return true;
      }
      refuseFrom(order, preamble);
      journal.record(
          Counter.AUTO_PCH_REFUSED, String.join(" ", preamble.spellings()) + ": " + e.getMessage());
      return false;
    }
  }

  /** What is wrong with these headers is in the unit's longer preambles too. */
  private void refuseFrom(PchOrder order, Preamble preamble) {
    order.choices().stream()
        .filter(choice -> choice.last().visits() >= preamble.last().visits())
        .forEach(choice -> refused.put(choice.key(), true));
  }

  private boolean qualifies(Unit unit) throws IOException {
    qualifications
        .tryOnce(unit, runner)
        .ifPresent(
            failure ->
                journal.note(
                    "auto_pch", unit.call().program() + " gets none by default, since " + failure));
    return qualifications.of(unit) == Qualifications.Standing.PASSED;
  }

  /** It scans again, so that the unit's new view holds the preamble's files as they are now. */
  private boolean isSafe(PchRequest miss, Unit unit, Preamble preamble) {
    if (unit.family().autoPchForm().couldLoseWarning(unit, preamble.inside(miss.closure()))) {
      return false;
    }
    ScanInput input = unit.forScan(new AgentRunner(folder, unit.call()));
    int count = preamble.includes().size();
    return preamble.kind() == Preamble.Kind.LEADING
        ? new Scanner(sources).countSuppressed(input, miss.closure(), count) == count
        : Reordering.isHarmless(miss.closure(), preamble, input, sources);
  }

  void clear() {
    refused.invalidateAll();
  }

  /** Abandons a build that is under way. */
  @Override
  public void close() {
    Thread running;
    synchronized (this) {
      closed = true;
      running = worker;
    }
    runner.close();
    if (running != null) {
      Uninterruptibles.joinUninterruptibly(running, Duration.ofSeconds(2));
    }
  }
}
