package dev.once.server.bucket;

import com.google.common.util.concurrent.Striped;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.ForwardingStore;
import dev.once.core.store.ForwardingUpload;
import dev.once.core.store.Key;
import dev.once.core.store.Micros;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Threads;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Lock;
import java.util.function.ObjLongConsumer;
import java.util.stream.Stream;
import org.apache.commons.io.function.IORunnable;

/**
 * A store with the bucket behind it. What is written goes on to the bucket in the background, and
 * what the store lacks is copied from there and then served as usual. No fault of the bucket is
 * more than a miss, or a removal that fails.
 */
final class BucketTier extends ForwardingStore {
  /** Fewer than the threads that serve lookups, so that a slow bucket leaves some for the disk. */
  private static final int LOOKUPS = 12;

  private static final long PERMIT_WAIT_MILLIS = 500;

  /**
   * For Bazel's questions about many blobs. What is not found within the limit counts as missing.
   */
  private static final int BULK_THREADS = 8;

  private static final long BULK_NANOS = TimeUnit.SECONDS.toNanos(20);

  final LongAdder restored = new LongAdder();
  private final Store hot;
  private final Bucket bucket;
  private final Deletions deletions;
  private final ObjLongConsumer<Key> onChange;
  private final Semaphore permits = new Semaphore(LOOKUPS, true);
  private final ExecutorService bulkRestorers = Threads.pool("restore", BULK_THREADS);

  /** So that a copy from the bucket cannot undo a write or a removal that has overtaken it. */
  private final Striped<Lock> locks = Striped.lock(1024);

  /** The listener is told of each key that changes, and the time of the change. */
  BucketTier(Store hot, Bucket bucket, Deletions deletions, ObjLongConsumer<Key> onChange) {
    super(hot);
    this.hot = hot;
    this.bucket = bucket;
    this.deletions = deletions;
    this.onChange = onChange;
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    Optional<Download> found = hot.get(keys);
    if (found.isPresent()
        || keys.isEmpty()
        || !isUsable()
        || !Uninterruptibles.tryAcquireUninterruptibly(
            permits, PERMIT_WAIT_MILLIS, TimeUnit.MILLISECONDS)) {
      return found;
    }
    try {
      if (!restore(keys)) {
        return found;
      }
    } finally {
      permits.release();
    }
    return hot.get(keys);
  }

  @Override
  public Set<Key> present(List<Key> keys) throws IOException {
    Set<Key> present = ConcurrentHashMap.newKeySet();
    present.addAll(hot.present(keys));
    Queue<Key> missing = new ConcurrentLinkedQueue<>();
    keys.stream().filter(key -> !present.contains(key)).forEach(missing::add);
    long start = System.nanoTime();
    Runnable restoreMissing =
        () -> {
          for (Key key;
              isUsable()
                  && System.nanoTime() - start < BULK_NANOS
                  && (key = missing.poll()) != null; ) {
            if (restore(List.of(key))) {
              present.add(key);
            }
          }
        };
    Stream.generate(() -> CompletableFuture.runAsync(restoreMissing, bulkRestorers))
        .limit(Math.min(BULK_THREADS, missing.size()))
        .toList()
        .forEach(CompletableFuture::join);
    return present;
  }

  private boolean isUsable() {
    return bucket.isUsable() && deletions.areKnown();
  }

  /** Copies the first of the keys that the bucket has, and returns whether there was one. */
  private boolean restore(List<Key> keys) {
    try {
      for (List<Key> left = keys; !left.isEmpty(); ) {
        Optional<Download> found = bucket.lookUp(left);
        if (found.isEmpty()) {
          break;
        }
        try (Download download = found.get()) {
          if (!isDeleted(download) && bucket.read(unused -> copy(download))) {
            return true;
          }
          // As when a scope has been purged, and the trusted result is to be served instead.
          left = left.subList(left.indexOf(download.key()) + 1, left.size());
        }
      }
    } catch (IOException e) {
      // It has been logged.
    }
    return false;
  }

  private boolean isDeleted(Download download) {
    return deletions.cover(download.key(), download.entry().getOrigin());
  }

  /** The store verifies each chunk as it takes it. */
  private boolean copy(Download download) throws IOException {
    List<Key> key = List.of(download.key());
    try (Upload upload = hot.put(key, download.entry())) {
      for (int left = Entries.chunks(download.entry()).size(); left > 0; left--) {
        upload.add(download.nextChunk());
      }
      whileLocked(
          key,
          () -> {
            if (!isDeleted(download) && hot.present(key).isEmpty()) {
              upload.commit();
              restored.increment();
            }
          });
    }
    return !isDeleted(download);
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    return new ForwardingUpload(hot.put(keys, entry)) {
      @Override
      public void commit() throws IOException {
        whileLocked(keys, super::commit);
        keys.forEach(key -> onChange.accept(key, entry.getOrigin().getWrittenMicros()));
      }
    };
  }

  @Override
  public void remove(List<Key> keys) throws IOException {
    whileLocked(
        keys,
        () -> {
          keys.forEach(deletions.removals::add);
          hot.remove(keys);
        });
    keys.forEach(key -> onChange.accept(key, Micros.now()));
    try {
      deletions.removals.record(keys);
    } catch (IOException e) {
      // A refusal, since clients would take any other failure for an outage of the server.
      throw new StoreException(
          StoreException.Kind.BUSY,
          "it is deleted here, but the bucket has not recorded that: " + e.getMessage());
    }
  }

  private void whileLocked(List<Key> keys, IORunnable change) throws IOException {
    Iterable<Lock> held = locks.bulkGet(keys);
    held.forEach(Lock::lock);
    try {
      change.run();
    } finally {
      held.forEach(Lock::unlock);
    }
  }
}
