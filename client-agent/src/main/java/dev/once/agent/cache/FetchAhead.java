package dev.once.agent.cache;

import dev.once.agent.cache.remote.Remote;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.core.store.Threads;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Fetches results before a build asks for them, in the order in which the last such build did, so
 * that a far remote's round trips overlap. It only fills the local store, so a wrong guess costs
 * nothing but the transfer.
 *
 * <p>A key fetches its result, and confirms a guess of the options that it was made from. So a list
 * is kept under names that rest on the writer's credentials, unless {@code share_keys} is set.
 */
final class FetchAhead implements AutoCloseable {
  /** A build is known by any of its first units, since parallel jobs start in any order. */
  private static final int FIRST_UNITS = 4;

  /** A shorter build has little to gain, and must not replace the list of a whole one. */
  private static final int MIN_KEYS = 25;

  /** How many entries are fetched before the build has used any. */
  private static final int LEAD = 48;

  /** Each unit that the build comes to allows so many more: its result, and a hint of its scan. */
  private static final int PER_UNIT = 2;

  private static final int THREADS = 8;

  /** After so long without a compile, the next one starts another build. */
  private static final long PAUSE_NANOS = TimeUnit.MINUTES.toNanos(5);

  private final Remote remote;
  private final Audience own;
  private final ExecutorService workers = Threads.pool("ahead", THREADS);

  private final Set<Key> names = new LinkedHashSet<>();
  private final Set<Key> used = new LinkedHashSet<>();
  private final Deque<Key> expected = new ArrayDeque<>();

  private final Set<Key> listed = new HashSet<>();
  private final Set<Key> fetched = new HashSet<>();
  private long lastUse = System.nanoTime();

  /** Whether the local store is known to lack what the remote has. */
  private boolean cold;

  private int allowance = LEAD;
  private int namesAsked;
  private int usedAtLastSave;
  private boolean mayWrite;

  /** Whether every unit of the build has allowed others to see its keys. */
  private boolean open = true;

  FetchAhead(Remote remote, Audience own) {
    this.own = own;
    this.remote = remote;
  }

  /** For a cache directory that has just been made. */
  synchronized void noteEmpty() {
    cold = true;
  }

  /**
   * Notes a unit of the build, by a name that is the same in every checkout. With a cold cache, the
   * first few wait for the list, since it leads to the hints that spare them their scans.
   */
  void meet(Key name, Tiers tiers) {
    List<Key> lookup = noteUnit(name, tiers);
    if (!lookup.isEmpty()) {
      remote
          .read(
              lookup,
              download -> Itinerary.parse(Blobs.read(download, Chunks.MAX_SIZE)),
              problem -> {})
          .ifPresent(list -> follow(list, tiers));
    }
  }

  /** Returns the names to look for a list under, if that is due. */
  private synchronized List<Key> noteUnit(Key name, Tiers tiers) {
    if (System.nanoTime() - lastUse > PAUSE_NANOS) {
      Stream.of(names, used, expected, listed, fetched).forEach(Collection::clear);
      cold = false;
      open = true;
      allowance = LEAD;
      namesAsked = 0;
      usedAtLastSave = 0;
    }
    lastUse = System.nanoTime();
    if (names.size() < FIRST_UNITS) {
      names.add(name);
    }
    allowance += PER_UNIT;
    advance(tiers);
    if (!cold || !listed.isEmpty() || namesAsked == names.size() || tiers.isReadOnly()) {
      return List.of();
    }
    namesAsked = names.size();
    return namesFor(own, Audience.EVERYONE);
  }

  private List<Key> namesFor(Audience... audiences) {
    return Stream.of(audiences).distinct().flatMap(one -> names.stream().map(one::keyFor)).toList();
  }

  /**
   * Notes a key that the build has read or stored, and returns whether it was fetched ahead.
   *
   * @param fromRemote whether it has just come from the remote
   */
  synchronized boolean use(Key key, boolean fromRemote, Tiers tiers) {
    if (used.size() < Itinerary.MAX_KEYS) {
      used.add(key);
    }
    mayWrite = tiers.mayUpload();
    open &= tiers.sharesKeys();
    cold |= fromRemote;
    return fetched.remove(key);
  }

  synchronized boolean expects(Key key) {
    return listed.contains(key);
  }

  private synchronized void follow(Itinerary list, Tiers tiers) {
    if (listed.isEmpty()) {
      listed.addAll(list.keys());
      expected.addAll(list.keys());
      advance(tiers);
    }
  }

  private void advance(Tiers tiers) {
    for (; allowance > 0 && !expected.isEmpty(); allowance--) {
      Key key = expected.remove();
      run(() -> fetch(key, tiers));
    }
  }

  private void fetch(Key key, Tiers tiers) {
    synchronized (this) {
      if (used.contains(key)) {
        return;
      }
    }
    tiers.bringIn(key, () -> noteFetched(key));
  }

  private synchronized void noteFetched(Key key) {
    if (!used.contains(key)) {
      fetched.add(key);
    }
  }

  private void run(Runnable task) {
    if (!workers.isShutdown()) {
      workers.execute(task);
    }
  }

  /** Leaves the list on the remote, if it has grown. */
  void save() {
    List<Key> under;
    Itinerary list;
    synchronized (this) {
      if (!mayWrite || names.isEmpty() || used.size() < MIN_KEYS || used.size() == usedAtLastSave) {
        return;
      }
      usedAtLastSave = used.size();
      under = open ? namesFor(own, Audience.EVERYONE) : namesFor(own);
      list = new Itinerary(List.copyOf(used));
    }
    try {
      for (Key name : under) {
        remote.write(List.of(name), server -> Blobs.put(server, name, list.toBytes()));
      }
    } catch (IOException e) {
      // It has been logged, and the next build only goes without.
    }
  }

  /** For a CI job that ends without a flush. */
  synchronized void saveNowAndThen() {
    if (used.size() >= Math.max(MIN_KEYS, usedAtLastSave + usedAtLastSave / 4)
        && listed.isEmpty()) {
      run(this::save);
    }
  }

  @Override
  public synchronized void close() {
    expected.clear();
    workers.shutdown();
  }
}
