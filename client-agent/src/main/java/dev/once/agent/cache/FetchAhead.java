package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.remote.Remote;
import dev.once.agent.call.SideRecord;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Clock;
import dev.once.core.store.Key;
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

  /** After so long without a compile, the next one starts another build. */
  private static final long PAUSE_NANOS = TimeUnit.MINUTES.toNanos(5);

  private final Remote remote;
  private final LocalTier local;
  private final List<String> secrets;
  private final ExecutorService workers;
  private final Clock clock;
  private final Set<ByteString> names = new LinkedHashSet<>();
  private final Set<Key> used = new LinkedHashSet<>();
  private final Deque<Key> expected = new ArrayDeque<>();

  private final Set<Key> listed = new HashSet<>();
  private final Set<Key> fetched = new HashSet<>();
  private long lastUse;

  /** Whether the local store is known to lack what the remote has. */
  private boolean cold;

  private int allowance = LEAD;
  private int namesAsked;
  private int usedAtLastSave;
  private boolean mayWrite;

  /** Whether every unit of the build has allowed others to see its keys. */
  private boolean open = true;

  FetchAhead(
      Remote remote, LocalTier local, List<String> secrets, ExecutorService workers, Clock clock) {
    this.remote = remote;
    this.local = local;
    this.secrets = secrets;
    this.workers = workers;
    this.clock = clock;
    lastUse = clock.nanos();
  }

  /** For a cache directory that has just been made. */
  synchronized void noteEmpty() {
    cold = true;
  }

  /**
   * Notes a unit of the build, by a name that is the same in every checkout. With a cold cache, the
   * first few wait for the list, since it leads to the hints that spare them their scans.
   */
  void meet(ByteString name, Policy policy) {
    List<Key> lookup = noteUnit(name, policy);
    if (!lookup.isEmpty()) {
      remote
          .read(
              lookup,
              download -> BuildKeys.parse(Blobs.read(download, Chunks.MAX_SIZE)),
              problem -> {})
          .ifPresent(this::follow);
    }
  }

  /** Returns the names to look for a list under, if that is due. */
  private synchronized List<Key> noteUnit(ByteString name, Policy policy) {
    if (clock.nanos() - lastUse > PAUSE_NANOS) {
      Stream.of(names, used, expected, listed, fetched).forEach(Collection::clear);
      cold = false;
      open = true;
      allowance = LEAD;
      namesAsked = 0;
      usedAtLastSave = 0;
    }
    lastUse = clock.nanos();
    if (names.size() < FIRST_UNITS) {
      names.add(name);
    }
    allowance += PER_UNIT;
    advance();
    if (!cold || !listed.isEmpty() || namesAsked == names.size() || policy.readOnly()) {
      return List.of();
    }
    namesAsked = names.size();
    return keysOfList(true);
  }

  private List<Key> keysOfList(boolean alsoPublic) {
    return Stream.of(secrets, alsoPublic ? List.<String>of() : secrets)
        .distinct()
        .flatMap(known -> names.stream().map(name -> SideRecord.BUILD_KEYS.key(name, known)))
        .toList();
  }

  /**
   * Notes a key that the build has read or stored, and returns whether it was fetched ahead.
   *
   * @param fromRemote whether it has just come from the remote
   */
  synchronized boolean use(Key key, boolean fromRemote, Policy policy) {
    if (used.size() < BuildKeys.MAX_KEYS) {
      used.add(key);
    }
    mayWrite = policy.mayUpload();
    open &= policy.sharesKeys();
    cold |= fromRemote;
    return fetched.remove(key);
  }

  synchronized boolean expects(Key key) {
    return listed.contains(key);
  }

  private synchronized void follow(BuildKeys list) {
    if (listed.isEmpty()) {
      listed.addAll(list.keys());
      expected.addAll(list.keys());
      advance();
    }
  }

  private void advance() {
    for (; allowance > 0 && !expected.isEmpty(); allowance--) {
      Key key = expected.remove();
      run(() -> fetch(key));
    }
  }

  private void fetch(Key key) {
    synchronized (this) {
      if (used.contains(key)) {
        return;
      }
    }
    if (!local.has(key)) {
      remote.read(
          List.of(key),
          download -> {
            // First, since a call can hit as soon as the entry is there.
            noteFetched(key);
            return local.keep(download);
          },
          problem -> {});
    }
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
    BuildKeys list;
    synchronized (this) {
      if (!mayWrite || names.isEmpty() || used.size() < MIN_KEYS || used.size() == usedAtLastSave) {
        return;
      }
      usedAtLastSave = used.size();
      under = keysOfList(open);
      list = new BuildKeys(List.copyOf(used));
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
