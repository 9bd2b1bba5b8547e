package dev.once.core.store;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/** A store's background work: saving uses, eviction and recovery. */
final class Maintenance implements AutoCloseable {
  private static final Duration PERIOD = Duration.ofSeconds(1);

  /** An item that is used many times within this is written once. */
  private static final Duration SAVING_PERIOD = Duration.ofSeconds(5);

  /** Measuring takes a call for every file. */
  private static final int PERIODS_PER_MEASUREMENT = 10;

  /** Mending reads the whole store, so a fault that it does not cure must not keep it running. */
  private static final long MENDING_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(30);

  final DiskSpace space;

  private final Database database;
  private final Ledger ledger;
  private final Recovery recovery;
  private final Evictor evictor;
  private final StoreEvents events;
  private final Clock saver;
  private final Clock worker;
  private final AtomicBoolean woken = new AtomicBoolean();
  private final AtomicBoolean indexSuspect = new AtomicBoolean();
  private volatile Optional<Duration> maxAge = Optional.empty();
  private Optional<String> announced = Optional.empty();
  private long lastMending;
  private volatile boolean closed;
  private long periods;

  Maintenance(
      StoreFiles files,
      long maxSize,
      Database database,
      Ledger ledger,
      Recovery recovery,
      StoreEvents events,
      Function<String, Clock> clocks) {
    this.database = database;
    this.ledger = ledger;
    this.recovery = recovery;
    this.events = events;
    saver = clocks.apply("uses");
    worker = clocks.apply("evictor");
    lastMending = worker.nanos() - MENDING_PAUSE_NANOS;
    space = new DiskSpace(files, maxSize, this::wake);
    evictor = new Evictor(files, database, ledger, space);
  }

  void start(HotChunks hotChunks) {
    space.measure();
    saver.repeat(SAVING_PERIOD, () -> !closed, hotChunks::dropCold);
    saver.repeat(SAVING_PERIOD, () -> !closed, this::saveTouches);
    worker.repeat(PERIOD, () -> !closed, this::work);
  }

  void setMaxAge(Duration age) {
    maxAge = Optional.of(age);
  }

  void setProtection(Duration time) {
    evictor.protection = time;
  }

  /** A read has met damage outside the chunks. */
  void suspectIndex() {
    indexSuspect.set(true);
  }

  /** Why no write would succeed now. */
  Optional<String> writeProblem() {
    return space.isDiskFull()
        ? Optional.of("the disk is full")
        : database.writeFailure().map(Throwable::getMessage);
  }

  private void wake() {
    if (!closed && !woken.getAndSet(true)) {
      worker.schedule(Duration.ZERO, this::work);
    }
  }

  private void saveTouches() {
    try {
      if (!space.isDiskFull()) {
        ledger.saveTouches();
      }
    } catch (CorruptionException e) {
      suspectIndex();
    } catch (IOException e) {
      // The database remembers a failed write, and the worker acts on it.
    }
  }

  private void work() {
    woken.set(false);
    announce();
    if (space.isDiskFull()) {
      return;
    }
    try {
      recover();
      if (maxAge.isPresent()) {
        evictor.evictOlderThan(maxAge.get());
      }
      if (space.estimate() > space.limit() || ++periods % PERIODS_PER_MEASUREMENT == 0) {
        evictor.evictIfFull();
      }
    } catch (CorruptionException e) {
      suspectIndex();
    } catch (IOException e) {
      // If it lasts, it is announced and mended in the next period.
    } catch (RuntimeException e) {
      // It would end this task for good, and without a word.
      events.notice("eviction failed, and will be tried again: " + e);
    }
  }

  private void recover() throws IOException {
    IOException failure = database.writeFailure().orElse(null);
    if (failure instanceof CorruptionException || indexSuspect.get()) {
      if (worker.nanos() - lastMending >= MENDING_PAUSE_NANOS) {
        try {
          recovery.mend();
        } finally {
          indexSuspect.set(false);
          lastMending = worker.nanos();
          space.measure();
        }
      }
    } else if (failure != null) {
      recovery.open();
    }
  }

  private void announce() {
    Optional<String> problem = writeProblem();
    if (!problem.equals(announced) && !closed) {
      events.notice(
          problem
              .map(cause -> "the store refuses writes: " + cause)
              .orElse("the store takes writes again"));
      announced = problem;
    }
  }

  @Override
  public void close() {
    closed = true;
    saveTouches();
  }
}
