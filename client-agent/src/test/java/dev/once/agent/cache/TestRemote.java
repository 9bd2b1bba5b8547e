package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.remote.Remote;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.Key;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreEvents;
import dev.once.core.store.StoreException;
import dev.once.core.store.WholeEntry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** A real store behind a line that a test can cut. */
final class TestRemote implements Remote {
  final RocksStore store;
  final AtomicInteger reads = new AtomicInteger();
  final AtomicInteger retries = new AtomicInteger();
  volatile StoreException.@Nullable Kind refusesWrites;
  volatile boolean refusesReads;
  volatile int keysPerCall = 1;

  /** Those that {@link #readMany} does not bring. */
  volatile Set<Key> large = Set.of();

  volatile Optional<String> scope = Optional.empty();

  /** Runs before each chunk of a download. */
  volatile IORunnable delay = () -> {};

  private volatile boolean reachable = true;
  private volatile boolean down;

  TestRemote(Path directory) throws IOException {
    this(new RocksStore(directory, 1 << 26, new StoreEvents() {}));
  }

  private TestRemote(RocksStore store) {
    this.store = store;
  }

  /** For other credentials. */
  TestRemote anotherLine() {
    return new TestRemote(store);
  }

  @Override
  public Optional<String> scope() {
    return scope;
  }

  /** The outage shows with the next call. */
  void cut() {
    reachable = false;
  }

  /** The outage ends with the next try. */
  synchronized void mend() {
    reachable = true;
  }

  @Override
  public <T> Optional<T> read(
      List<Key> keys, Download.Reader<T> reader, Consumer<String> onProblem) {
    reads.incrementAndGet();
    try {
      if (refusesReads) {
        throw new StoreException(StoreException.Kind.FORBIDDEN, "refused");
      }
      return reach()
          .read(
              keys,
              download ->
                  reader.read(
                      new ForwardingDownload(download) {
                        @Override
                        public ByteString nextChunk() throws IOException {
                          delay.run();
                          return super.nextChunk();
                        }
                      }));
    } catch (IOException e) {
      onProblem.accept(e.getMessage());
      return Optional.empty();
    }
  }

  @Override
  public int keysPerCall() {
    return keysPerCall;
  }

  @Override
  public List<Key> readMany(List<Key> keys, Consumer<WholeEntry> reader) {
    reads.incrementAndGet();
    try {
      for (Key key : keys) {
        if (!large.contains(key)) {
          reach().read(List.of(key), WholeEntry::of).ifPresent(reader);
        }
      }
      return keys.stream().filter(large::contains).toList();
    } catch (IOException e) {
      return keys;
    }
  }

  @Override
  public <T> T write(List<Key> keys, Store.Action<T> action) throws IOException {
    if (refusesWrites != null) {
      throw new StoreException(refusesWrites, "refused");
    }
    return action.apply(reach());
  }

  private synchronized Store reach() throws IOException {
    down = !reachable;
    if (down) {
      throw new IOException("cut");
    }
    return store;
  }

  @Override
  public Optional<String> outage() {
    return down ? Optional.of("cut") : Optional.empty();
  }

  @Override
  public synchronized void retry() {
    retries.incrementAndGet();
    down = !reachable;
  }

  /** Several agents use it, so its test closes the store. */
  @Override
  public void close() {}
}
