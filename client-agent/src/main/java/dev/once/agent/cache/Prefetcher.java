package dev.once.agent.cache;

import com.google.common.collect.Lists;
import dev.once.core.client.Background;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.core.store.WholeEntry;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.Entry;
import io.grpc.Context;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Brings entries from one remote into the local tier in the background, as many to a call as the
 * remote takes. {@link FetchAhead} says which, and when.
 */
final class Prefetcher {
  /** A guess is followed for so many bytes, unpacked. */
  private static final long MAX_GUESSED = 128 << 20;

  /** The keys of one call. Each is looked at again when its turn comes. */
  private record Order(List<Key> keys, Predicate<Key> isWanted) {}

  private final Downloads downloads;
  private final LocalTier local;
  private final Executor workers;
  private final Deque<Order> orders = new ArrayDeque<>();
  private final Set<Key> underWay = new HashSet<>();

  /** What has come, and has yet to be used. */
  private final Set<Key> fetched = new HashSet<>();

  private int running;
  private long bytesLeftToGuess;

  Prefetcher(Downloads downloads, LocalTier local, Executor workers) {
    this.downloads = downloads;
    this.local = local;
    this.workers = workers;
  }

  int keysPerCall() {
    return downloads.keysPerCall();
  }

  /** A slow line is left to the calls that wait for it. */
  boolean isPaused() {
    return downloads.isDoubted();
  }

  /** Reads the list under one of these keys, and tells which that was. */
  Optional<BuildKeys> readList(List<Key> keys, Consumer<Key> onFound) {
    return downloads.readQuietly(
        keys,
        download -> {
          onFound.accept(download.key());
          return BuildKeys.parse(Blobs.read(download, Chunks.MAX_SIZE));
        });
  }

  /** Follows the list under one of these keys, for a build that has yet to show which it is. */
  void guess(List<Key> keysOfList) {
    synchronized (this) {
      bytesLeftToGuess = MAX_GUESSED;
    }
    Background.offer(
        workers,
        () ->
            readList(keysOfList, any -> {})
                .ifPresent(list -> fetch(list.keys(), any -> isGuessing())));
  }

  synchronized void stopGuessing() {
    bytesLeftToGuess = 0;
  }

  private synchronized boolean isGuessing() {
    return bytesLeftToGuess > 0;
  }

  void fetch(List<Key> keys, Predicate<Key> isWanted) {
    synchronized (this) {
      Lists.partition(keys, keysPerCall()).forEach(part -> orders.add(new Order(part, isWanted)));
    }
    advance();
  }

  /** Returns whether the entry was fetched ahead, which it tells only once. */
  synchronized boolean claim(Key key) {
    underWay.remove(key);
    return fetched.remove(key);
  }

  synchronized void forgetFetched() {
    fetched.clear();
  }

  /** It offers the shared threads no more than they can run, so other remotes get their turn. */
  private void advance() {
    for (Optional<Order> next = take(); next.isPresent(); next = take()) {
      Order order = next.get();
      if (!Background.offer(
          workers, Context.ROOT.withValue(Wire.AHEAD, true).wrap(() -> carryOut(order)))) {
        end();
        return;
      }
    }
  }

  private synchronized Optional<Order> take() {
    if (isPaused()) {
      orders.clear();
    }
    if (orders.isEmpty() || running == Workers.FETCHES) {
      return Optional.empty();
    }
    running++;
    return Optional.of(orders.remove());
  }

  private synchronized void end() {
    running--;
  }

  private void carryOut(Order order) {
    List<Key> keys = new ArrayList<>();
    List<Key> left = List.of();
    try {
      for (Key key : order.keys()) {
        if (order.isWanted().test(key) && !local.has(key) && begin(key)) {
          keys.add(key);
        }
      }
      if (keys.size() == 1) {
        downloads.readQuietly(keys, this::receive);
      } else if (!keys.isEmpty()) {
        left = downloads.readMany(keys, this::receive);
      }
    } finally {
      synchronized (this) {
        keys.forEach(underWay::remove);
        Lists.reverse(left)
            .forEach(key -> orders.addFirst(new Order(List.of(key), order.isWanted())));
        end();
      }
      advance();
    }
  }

  private synchronized boolean begin(Key key) {
    return underWay.add(key);
  }

  private boolean receive(Download download) throws IOException {
    if (LocalTier.isSmall(download.entry())) {
      receive(WholeEntry.of(download));
      return true;
    }
    return accepts(download.key(), download.entry()) && local.keep(download);
  }

  private void receive(WholeEntry whole) {
    if (accepts(whole.key(), whole.entry())) {
      local.keep(whole);
    }
  }

  /**
   * It comes first, since a call can hit as soon as the entry is there. One that a call has claimed
   * meanwhile is here already, perhaps compiled afresh.
   */
  private synchronized boolean accepts(Key key, Entry entry) {
    if (!underWay.contains(key) || !local.hasRoomFor(entry)) {
      return false;
    }
    if (fetched.size() >= BuildKeys.MAX_KEYS) {
      fetched.clear();
    }
    fetched.add(key);
    bytesLeftToGuess -= Entries.size(entry);
    return true;
  }
}
