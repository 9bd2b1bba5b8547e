package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.call.SideRecord;
import dev.once.core.store.Clock;
import dev.once.core.store.Key;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Fetches results before a build asks for them, in the order in which the last such build did, so
 * that a far remote's round trips overlap. It only fills the local tier, so a wrong guess costs
 * nothing but the transfer.
 *
 * <p>A key fetches its result, and confirms a guess of the options that it was made from. So a list
 * is kept under names that rest on the writer's credentials, unless {@code share_keys} is set.
 */
final class FetchAhead {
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

  /** A test of {@code configure} comes again and again, so one unit that does proves nothing. */
  private static final int REPEATED_UNITS = 2;

  private static final int MAX_ROOTS = 64;

  private final Prefetcher prefetcher;
  private final Uploads uploads;
  private final List<String> secrets;
  private final Clock clock;
  private final Consumer<Key> listUses;
  private final Set<String> roots = new HashSet<>();
  private final Set<ByteString> repeated = new HashSet<>();
  private final Set<ByteString> names = new LinkedHashSet<>();
  private final Set<Key> used = new LinkedHashSet<>();
  private final Deque<Key> expected = new ArrayDeque<>();

  private final Set<Key> listed = new HashSet<>();

  /** The name that the next build can be known by before its first unit. */
  private Optional<ByteString> project = Optional.empty();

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
      Prefetcher prefetcher,
      Uploads uploads,
      List<String> secrets,
      Clock clock,
      Consumer<Key> listUses,
      boolean cold) {
    this.listUses = listUses;
    this.prefetcher = prefetcher;
    this.uploads = uploads;
    this.secrets = secrets;
    this.cold = cold;
    this.clock = clock;
    lastUse = clock.nanos();
  }

  /**
   * Notes a unit of the build, by a name that is the same in every checkout. With a cold cache, the
   * first few wait for the list, since it leads to the hints that spare them their scans.
   */
  void meet(
      ByteString name,
      List<String> unitRoots,
      Supplier<Optional<ByteString>> ofProject,
      Policy policy) {
    List<Key> lookup = noteUnit(name, unitRoots, ofProject, policy);
    if (!lookup.isEmpty()) {
      prefetcher
          .readList(lookup, policy.mayUpload() ? listUses : any -> {})
          .ifPresent(this::follow);
    }
  }

  /** Returns the names to look for a list under, if that is due. */
  private synchronized List<Key> noteUnit(
      ByteString name,
      List<String> unitRoots,
      Supplier<Optional<ByteString>> ofProject,
      Policy policy) {
    if (clock.nanos() - lastUse > PAUSE_NANOS) {
      end();
      prefetcher.forgetFetched();
      cold = false;
    } else if (used.size() >= MIN_KEYS && startsAnother(name, unitRoots)) {
      end();
    }
    if (roots.size() < MAX_ROOTS) {
      roots.addAll(unitRoots);
    }
    lastUse = clock.nanos();
    if (project.isEmpty() && names.size() < FIRST_UNITS && policy.mayUpload()) {
      project = ofProject.get();
    }
    if (names.size() < FIRST_UNITS) {
      names.add(name);
    }
    allowance += PER_UNIT;
    advance();
    if (!cold || !listed.isEmpty() || namesAsked == names.size() || policy.readOnly()) {
      return List.of();
    }
    namesAsked = names.size();
    return keysOfList(names, secrets, true);
  }

  /** Whether the build starts over, or the unit is in another checkout. */
  private boolean startsAnother(ByteString name, List<String> unitRoots) {
    if (names.contains(name)) {
      repeated.add(name);
    }
    return repeated.size() >= REPEATED_UNITS
        || (!unitRoots.isEmpty()
            && roots.size() < MAX_ROOTS
            && unitRoots.stream()
                .noneMatch(root -> roots.stream().anyMatch(own -> Caller.areNested(own, root))));
  }

  /** Leaves the list, and fetches no more of it. The next unit starts another build. */
  synchronized void end() {
    save();
    Stream.of(names, repeated, roots, used, expected, listed).forEach(Collection::clear);
    project = Optional.empty();
    open = true;
    allowance = LEAD;
    namesAsked = 0;
    usedAtLastSave = 0;
  }

  static List<Key> keysOfList(
      Collection<ByteString> names, List<String> secrets, boolean alsoPublic) {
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
    boolean fetched = prefetcher.claim(key);
    cold |= fromRemote || fetched;
    return fetched;
  }

  synchronized boolean expects(Key key) {
    return listed.contains(key);
  }

  private synchronized void follow(BuildKeys list) {
    if (listed.isEmpty()) {
      prefetcher.stopGuessing();
      listed.addAll(list.keys());
      expected.addAll(list.keys());
      advance();
    }
  }

  /** It overdraws the allowance rather than make a call for a few keys. */
  private void advance() {
    while (allowance > 0 && !expected.isEmpty() && !prefetcher.isPaused()) {
      List<Key> keys = new ArrayList<>();
      for (int room = prefetcher.keysPerCall(); room > 0 && !expected.isEmpty(); room--) {
        keys.add(expected.remove());
      }
      allowance -= keys.size();
      prefetcher.fetch(keys, this::isWanted);
    }
  }

  private synchronized boolean isWanted(Key key) {
    return listed.contains(key) && !used.contains(key);
  }

  /** Leaves the list on the remote, if it has grown. */
  private void save() {
    if (mayWrite && !names.isEmpty() && used.size() >= MIN_KEYS && used.size() != usedAtLastSave) {
      usedAtLastSave = used.size();
      ByteString list = new BuildKeys(List.copyOf(used)).toBytes();
      List<ByteString> all = Stream.concat(names.stream(), project.stream()).toList();
      for (Key name : keysOfList(all, secrets, open)) {
        listUses.accept(name);
        uploads.uploadQuietly(name, list);
      }
    }
  }

  /** For a CI job that ends without a flush. */
  synchronized void saveNowAndThen() {
    if (used.size() >= Math.max(MIN_KEYS, usedAtLastSave + usedAtLastSave / 4)
        && listed.isEmpty()) {
      save();
    }
  }
}
