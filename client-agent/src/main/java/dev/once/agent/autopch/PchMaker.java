package dev.once.agent.autopch;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.WorkingMemory;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.Scanner;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Makes the PCHs that are in demand, one at a time, on a core that the build leaves idle. */
final class PchMaker implements AutoCloseable {
  /** After a build has ended, a laptop should soon fall quiet. */
  private static final int MAX_IN_A_ROW = 8;

  private static final long POLL_MILLIS = 20;

  private final Demand demand;
  private final PchFolder folder;
  private final Qualifications qualifications;
  private final SourceFiles sources;
  private final FileDigests digests;
  private final Journal journal;
  private final Cores cores;
  private final BackgroundRunner runner = new BackgroundRunner(this::awaitCore);
  private final PchSupply supply;
  private @Nullable Thread worker;
  private int attemptsLeft;
  private volatile boolean urgent;
  private volatile boolean closed;

  PchMaker(
      Demand demand,
      PchFolder folder,
      Qualifications qualifications,
      SourceFiles sources,
      FileDigests digests,
      Journal journal,
      Cores cores) {
    this.demand = demand;
    this.folder = folder;
    this.qualifications = qualifications;
    this.sources = sources;
    this.digests = digests;
    this.journal = journal;
    this.cores = cores;
    supply = new PchSupply(folder, journal);
  }

  /** Call it after the demand has changed. */
  synchronized void wake() {
    attemptsLeft = MAX_IN_A_ROW;
    if (worker == null && !closed && !demand.isEmpty() && cores.allowBackgroundWork()) {
      Thread thread = Threads.named("pch").newThread(this::work);
      worker = Threads.tryStart(thread) ? thread : null;
    }
  }

  synchronized boolean isBusy() {
    return worker != null;
  }

  /** Has it finish what it has begun, whether or not a core is idle. */
  void hurry() {
    urgent = true;
  }

  private void work() {
    try {
      do {
        urgent = false;
        awaitCore();
        urgent = demand.isUrgent();
        WorkingMemory.run(() -> demand.takeBest().ifPresent(this::attempt));
      } while (goesOn());
    } finally {
      retire();
    }
  }

  private synchronized boolean goesOn() {
    if (closed || attemptsLeft <= 0 || demand.isEmpty()) {
      demand.dropCandidates();
      retire();
    }
    return Thread.currentThread().equals(worker);
  }

  private synchronized void retire() {
    if (Thread.currentThread().equals(worker)) {
      worker = null;
    }
  }

  private void awaitCore() {
    while (!closed && !urgent && !cores.hasIdle() && !demand.isUrgent()) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(POLL_MILLIS));
    }
  }

  private void attempt(Demand.Candidate candidate) {
    PchRequest miss = candidate.miss();
    Preamble preamble = candidate.preamble();
    Unit unit = miss.unit().withFiles(new FileView(miss.unit().call().directory(), digests));
    try {
      if (!miss.inexact() && !qualifies(unit)) {
        demand.refuse(preamble);
      } else if (AutoPchRules.fits(miss, preamble)) {
        if (isSafe(miss, unit, preamble)) {
          make(candidate, unit);
        } else if (!preamble.ofSystem() && isUnchanged(candidate)) {
          // A system prefix may yet suit a unit with other directives around it.
          demand.refuse(preamble);
        }
      }
    } catch (IOException | Bypass e) {
      // An edit or a passing want of memory may explain it, and then a later miss can try again.
      boolean wantsMemory = e instanceof Bypass bypass && bypass.reason() == Reason.TOO_LARGE;
      if (!closed && !wantsMemory && isUnchanged(candidate)) {
        demand.refuse(preamble);
        journal.record(
            Counter.AUTO_PCH_REFUSED,
            String.join(" ", preamble.spellings()) + ": " + e.getMessage());
      }
    }
  }

  private static boolean isUnchanged(Demand.Candidate candidate) {
    return candidate.observations().stream().allMatch(Observation::holds);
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
    return preamble.ofSystem()
        ? SystemPrefix.canGoFirst(miss.closure(), preamble, input, sources)
        : new Scanner(sources).countSuppressed(input, miss.closure(), count) == count;
  }

  private void make(Demand.Candidate candidate, Unit unit) throws IOException {
    synchronized (this) {
      attemptsLeft--;
    }
    PchRequest miss = candidate.miss();
    if (!supply.make(
        unit,
        candidate.preamble(),
        candidate.observations(),
        miss.cache(),
        !miss.inexact(),
        runner)) {
      demand.refuse(candidate.preamble());
    } else if (folder.has(candidate.preamble().key())) {
      demand.noteMade(candidate);
    }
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
