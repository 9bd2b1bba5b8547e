package dev.once.server.bucket;

import dev.once.core.objects.ObjectStorage;
import dev.once.core.objects.ObjectStore;
import dev.once.core.objects.SlowLookups;
import dev.once.core.remote.Breaker;
import dev.once.core.store.Clock;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.text.Log;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;

/** The bucket as a store, and how it has fared lately. */
public final class Bucket {
  /** The lanes' budgets do not count what is on its way from the bucket, so it is kept small. */
  private static final int PARTS_AHEAD = 2;

  final String name;
  final LongAdder errors = new LongAdder();
  private final ObjectStore store;
  private final Breaker reads;
  private final SlowLookups slowLookups;
  private final Log log;
  private volatile String readProblem = "";
  private volatile String writeProblem = "";

  public Bucket(String name, ObjectStorage storage, Duration timeout, Log log) {
    this.name = name;
    this.log = log;
    store = new ObjectStore(storage, timeout, PARTS_AHEAD);
    slowLookups = new SlowLookups(timeout);
    reads =
        Breaker.forStorage(
            Clock.system("reconnect"), store::answers, () -> log.info("the bucket answers again"));
  }

  /** Whether a client may be kept waiting for it. */
  boolean isUsable() {
    return reads.failure().isEmpty();
  }

  /** For a client, who is taken to gain by any hit however slow. */
  Optional<Download> lookUp(List<Key> keys) throws IOException {
    long start = System.nanoTime();
    Optional<Download> found = read(store -> store.get(keys));
    slowLookups
        .note(start, found.isPresent() ? Duration.ofDays(1) : Duration.ZERO)
        .ifPresent(
            slow -> {
              reads.open(slow);
              readProblem = String.valueOf(slow.getMessage());
              report("going on without", slow);
            });
    return found;
  }

  <T> T read(Store.Action<T> action) throws IOException {
    try {
      T result = action.apply(store);
      reads.succeeded();
      readProblem = "";
      return result;
    } catch (IOException e) {
      if (StoreException.isOutage(e)) {
        reads.open(e);
      }
      // Any other failure is of one entry, or of the disk that it was copied to.
      if (e instanceof StoreException known && !known.kind().isLackOfRoom()) {
        readProblem = String.valueOf(e.getMessage());
      }
      report("cannot read from", e);
      throw e;
    }
  }

  <T> T write(Store.Action<T> action) throws IOException {
    try {
      T result = action.apply(store);
      writeProblem = "";
      return result;
    } catch (IOException e) {
      if (e instanceof StoreException) {
        writeProblem = String.valueOf(e.getMessage());
      }
      report("cannot write to", e);
      throw e;
    }
  }

  private void report(String what, IOException cause) {
    errors.increment();
    log.warnSparingly("the bucket", what + " " + name + ": " + cause.getMessage());
  }

  /** Empty if its latest read and its latest write have worked. */
  String problem() {
    return readProblem.isEmpty() ? writeProblem : readProblem;
  }
}
