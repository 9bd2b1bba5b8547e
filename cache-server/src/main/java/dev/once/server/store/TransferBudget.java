package dev.once.server.store;

import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/** Bounds the memory of the transfers that are under way, by refusing those that would pass it. */
public final class TransferBudget {
  /** Large transfers leave a quarter of the budget, so that slow ones cannot shut out the rest. */
  private static final long LARGE = Chunks.MAX_SIZE / 2;

  private static final long PER_TRANSFER = 16 << 10;

  private final long budget;
  private final AtomicLong taken = new AtomicLong();

  public TransferBudget(long budget) {
    this.budget = budget;
  }

  /** Returns what gives the bytes back, however often it is run. */
  public Runnable reserve(long bytes) throws RefusedException {
    long weight = bytes + PER_TRANSFER;
    if (taken.addAndGet(weight) > (bytes > LARGE ? budget * 3 / 4 : budget)) {
      taken.addAndGet(-weight);
      throw new RefusedException(RefusedException.Kind.BUSY, "too many transfers are under way");
    }
    AtomicLong held = new AtomicLong(weight);
    return () -> taken.addAndGet(-held.getAndSet(0));
  }

  /** The store, with its transfers counted against this budget. */
  public Store limit(Store store) {
    return new Store() {
      @Override
      public Optional<Download> get(List<Key> keys) throws IOException {
        Optional<Download> found = store.get(keys);
        return found.isEmpty() ? found : Optional.of(counted(found.get()));
      }

      @Override
      public Upload put(List<Key> keys, Entry entry) throws IOException {
        Upload upload = store.put(keys, entry);
        try {
          // One chunk in hand, and one in the connection's window.
          return counted(upload, reserve(weigh(entry, 2)));
        } catch (RefusedException e) {
          upload.close();
          throw e;
        }
      }

      @Override
      public Set<Key> present(List<Key> keys) throws IOException {
        return store.present(keys);
      }

      @Override
      public void remove(List<Key> keys) throws IOException {
        store.remove(keys);
      }
    };
  }

  private static long weigh(Entry entry, int chunks) {
    return Math.min(Entries.size(entry), (long) chunks * Chunks.MAX_SIZE)
        + 4L * entry.getSerializedSize();
  }

  private Download counted(Download download) throws RefusedException {
    try {
      Runnable release = reserve(weigh(download.entry(), 1));
      return new ForwardingDownload(download) {
        @Override
        public void close() {
          release.run();
          super.close();
        }
      };
    } catch (RefusedException e) {
      download.close();
      throw e;
    }
  }

  private static Upload counted(Upload upload, Runnable release) {
    return new ForwardingUpload(upload) {
      @Override
      public void close() {
        release.run();
        super.close();
      }
    };
  }
}
