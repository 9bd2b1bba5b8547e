package dev.once.server.cluster;

import com.google.protobuf.ByteString;
import dev.once.core.store.Replica;
import dev.once.core.store.Replica.Holding;
import dev.once.proto.v1.Member;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;

/**
 * Brings entries to their owners. It walks the store in order of last use, with a mark for each
 * other node, and offers that node what lies beyond its mark. So one walk serves for catching up,
 * repair after a read and, from the start, for a change of members.
 */
final class Repair {
  /** A pass from the start also finds the copies that were dropped as damaged. */
  private static final long FULL_PASS_NANOS = TimeUnit.HOURS.toNanos(6);

  private static final Comparator<ByteString> ORDER =
      ByteString.unsignedLexicographicalComparator();

  private final Peers peers;
  private final Replica local;
  private final Copier copier;
  private final LongSupplier nanos;
  private final Consumer<String> onProgress;
  private final Map<String, ByteString> marks = new HashMap<>();
  private volatile String fingerprint = "";
  private volatile boolean walked;
  private volatile boolean complete;
  private final AtomicLong seen = new AtomicLong();
  private long passStarted;

  /** {@code onProgress} is told the fingerprint that repair is complete for, or else empty text. */
  Repair(
      Peers peers, Replica local, Copier copier, LongSupplier nanos, Consumer<String> onProgress) {
    this.nanos = nanos;
    this.onProgress = onProgress;
    this.peers = peers;
    this.local = local;
    this.copier = copier;
  }

  boolean isComplete() {
    return complete && fingerprint.equals(peers.view().fingerprint());
  }

  int percent() throws IOException {
    if (!fingerprint.equals(peers.view().fingerprint())) {
      return 0;
    }
    return walked
        ? 100
        : (int) Math.min(99, 100 * seen.get() / Math.max(1, local.estimateEntries()));
  }

  /** Goes as far as it can with the nodes that answer. It stops early if the members change. */
  void run() throws IOException {
    ClusterView view = peers.view();
    if (!view.fingerprint().equals(fingerprint)
        || (complete && nanos.getAsLong() - passStarted > FULL_PASS_NANOS)) {
      startOver(view);
    }
    List<Member> others = view.members().stream().filter(member -> !peers.isSelf(member)).toList();
    Set<Member> reached =
        others.stream().filter(peers::isUsable).collect(Collectors.toCollection(HashSet::new));
    // An empty offer finds a silent node before a client's call has to.
    reached.removeIf(member -> !copier.offer(member, view, List.of()));
    if (reached.size() < others.size()) {
      setComplete(false);
    }
    boolean atEnd = others.isEmpty();
    while (!atEnd && !reached.isEmpty() && peers.view().fingerprint().equals(fingerprint)) {
      Replica.Page page = local.page(reached.stream().map(this::markOf).min(ORDER).orElseThrow());
      offer(page, view, reached);
      seen.addAndGet(page.holdings().size());
      atEnd = page.last();
    }
    walked |= atEnd;
    setComplete(atEnd && reached.size() == others.size());
  }

  private void startOver(ClusterView view) {
    marks.clear();
    seen.set(0);
    passStarted = nanos.getAsLong();
    if (!view.fingerprint().equals(fingerprint)) {
      walked = false;
      setComplete(false);
    }
    fingerprint = view.fingerprint();
  }

  private void setComplete(boolean now) {
    complete = now;
    onProgress.accept(now ? fingerprint : "");
  }

  private ByteString markOf(Member member) {
    return marks.getOrDefault(member.getId(), ByteString.EMPTY);
  }

  /** Takes the nodes that fail out of {@code reached}. */
  private void offer(Replica.Page page, ClusterView view, Set<Member> reached) throws IOException {
    Map<Member, List<Holding>> offers = new HashMap<>();
    Map<Holding, List<Member>> foreign = new HashMap<>();
    for (Holding holding : page.holdings()) {
      List<Member> owners = view.placement().rank(holding.key()).owners();
      boolean own = owners.isEmpty() || owners.stream().anyMatch(peers::isSelf);
      if (!own) {
        foreign.put(holding, owners);
      }
      for (Member owner : owners) {
        // Before letting an entry go, every owner is asked again.
        if (reached.contains(owner)
            && (!own || ORDER.compare(holding.position(), markOf(owner)) >= 0)) {
          offers.computeIfAbsent(owner, unused -> new ArrayList<>()).add(holding);
        }
      }
    }
    reached.removeIf(
        member -> offers.containsKey(member) && !copier.offer(member, view, offers.get(member)));
    for (Map.Entry<Holding, List<Member>> handed : foreign.entrySet()) {
      if (reached.containsAll(handed.getValue())) {
        local.release(handed.getKey());
      }
    }
    reached.forEach(
        member ->
            marks.merge(member.getId(), page.next(), (a, b) -> ORDER.compare(a, b) > 0 ? a : b));
  }
}
