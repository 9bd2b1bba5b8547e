package dev.once.agent.cache.local;

import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Store;
import dev.once.core.store.StoreEvents;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Reaches a cache directory's store: as its owner if the lock is free, and else through the owner.
 */
public final class LocalStore implements AutoCloseable {
  /** Bounds what compiles lose to a store that cannot be opened, or an owner that is frozen. */
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(15);

  /** An owner that has just taken the lock needs a moment before its doorbell is there. */
  private static final long STARTING_NANOS = TimeUnit.SECONDS.toNanos(3);

  private final Path directory;
  private final FileChannel lockFile;
  private final StoreEvents events;
  private final UnwrittenEntries unwritten = new UnwrittenEntries();
  private volatile @Nullable ClearableStore current;
  private @Nullable IOException failure;
  private long failedAt;
  private boolean closed;
  private volatile boolean unmade;

  /** Until a call's settings are known, nothing is evicted. */
  private volatile long maxSize = Long.MAX_VALUE;

  public LocalStore(Path directory, FileChannel lockFile, StoreEvents events) {
    this.events = events;
    this.directory = directory;
    this.lockFile = lockFile;
  }

  public <T> T use(Store.Action<T> action) throws IOException {
    ClearableStore store = open();
    try {
      return action.apply(store.store());
    } catch (IOException e) {
      if (e instanceof InvalidContentException
          || e instanceof StoreException
          || store instanceof OwnedStore) {
        throw e;
      }
      // The owner may have exited, leaving the directory to this agent or to another.
      forget(store);
      return action.apply(open().store());
    }
  }

  /** Readers look here first. */
  public UnwrittenEntries unwritten() {
    return unwritten;
  }

  /** Moves those into the store. */
  public void catchUp() throws IOException {
    unwritten.writeTo(this);
  }

  /** Whether {@link #openIfMade} has last found no store, so a reader need not start RocksDB. */
  public boolean isUnmade() {
    return unmade && current == null;
  }

  /** As {@link #open(long)}, but a store that is not there yet is made by its first write. */
  public void openIfMade(long maxSize) throws IOException {
    this.maxSize = maxSize;
    unmade = current == null && !Files.exists(directory.resolve("store"));
    if (!unmade) {
      open(maxSize);
    }
  }

  public void clear() throws IOException {
    unwritten.clear();
    use(store -> store.get(List.of()));
    open().clear();
  }

  public synchronized void open(long maxSize) throws IOException {
    this.maxSize = maxSize;
    open().setMaxSize(maxSize);
  }

  /** As the last call has set it. */
  public long maxSize() {
    return maxSize;
  }

  /** For a copy from elsewhere, which cannot be tried twice as {@link #use} may. */
  public Store store() throws IOException {
    return open().store();
  }

  private synchronized ClearableStore open() throws IOException {
    ClearableStore known = current;
    if (known != null) {
      return known;
    }
    if (closed) {
      throw new IOException("the cache directory has been closed");
    }
    if (failure != null && System.nanoTime() - failedAt < RETRY_NANOS) {
      throw failure;
    }
    try {
      ClearableStore opened = ownOrBorrow();
      current = opened;
      return opened;
    } catch (IOException e) {
      failure = e;
      failedAt = System.nanoTime();
      throw e;
    }
  }

  private ClearableStore ownOrBorrow() throws IOException {
    for (long start = System.nanoTime();
        ;
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20))) {
      FileLock lock = lockFile.tryLock();
      try {
        return lock != null
            ? new OwnedStore(directory, maxSize, events)
            : new BorrowedStore(directory);
      } catch (IOException e) {
        if (lock != null) {
          lock.release();
        }
        if (lock != null || System.nanoTime() - start > STARTING_NANOS) {
          throw e;
        }
      }
    }
  }

  private synchronized void forget(ClearableStore store) {
    if (store.equals(current)) {
      current = null;
      store.close();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    ClearableStore known = current;
    if (known != null) {
      forget(known);
    }
    try {
      lockFile.close();
    } catch (IOException e) {
      // The lock goes with the process in any case.
    }
  }
}
