package dev.once.agent.cache.remote;

import dev.once.core.store.Download;
import dev.once.core.store.Host;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.WholeEntry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A cache that is shared over a network. What it returns is verified by its reader. After a failure
 * it must make no caller wait again, until it has answered in the background.
 */
public interface Remote extends AutoCloseable {
  /** So much arrives within {@code remote_timeout}, or the remote counts as down. */
  int SMALL_SIZE = 256 << 10;

  /** How many parts of one download may be on their way, each of up to 2.5 MiB. */
  int PARTS_AHEAD = (int) Math.max(1, Math.min(4, Host.HEAP >> 26));

  /**
   * Hands the reader the entry under one of the keys, perhaps more than once. Any failure is a
   * miss, and {@code onProblem} is told of it. An interrupt ends the reader's wait for a chunk.
   *
   * @throws TooSlowException if the entry itself takes too long to arrive
   */
  <T> Optional<T> read(List<Key> keys, Download.Reader<T> reader, Consumer<String> onProblem)
      throws TooSlowException;

  /** How many keys {@link #readMany} takes. */
  default int keysPerCall() {
    return 1;
  }

  /**
   * Hands the reader those entries under these keys that can share a round trip, and returns the
   * keys that are left to {@link #read}.
   */
  default List<Key> readMany(List<Key> keys, Consumer<WholeEntry> reader) {
    return keys;
  }

  /**
   * Changes what is under these keys. The caller may try again unless {@link
   * StoreException#isFinal} holds for the failure.
   */
  <T> T write(List<Key> keys, Store.Action<T> action) throws IOException;

  /** Why it cannot be reached, while that is so. */
  Optional<String> outage();

  /** Tries to end an outage, now. */
  void retry();

  /** Connects in the background, since it is sure to be needed. */
  default void connectAhead() {}

  /** Where the remote has said that these credentials write. Empty until it has. */
  default Optional<String> scope() {
    return Optional.empty();
  }

  /** Asks for the {@link #scope}, if this kind of remote tells it. It fails as a write does. */
  default void askForScope() throws IOException {}

  /** Notes that a job has read or stored an entry, if this remote keeps track. It never waits. */
  default void noteUse(Key key, String job) {}

  /** Sends what {@link #noteUse} has noted, now. It fails as a write does. */
  default void saveUses() throws IOException {}

  /** Empty if it has no place for them. */
  default Optional<Reports> reports() {
    return Optional.empty();
  }

  @Override
  void close();
}
