package dev.once.agent.insight.records;

import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.remote.Reports;
import dev.once.agent.call.SideRecord;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.store.Chunks;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Keeps each unit's last few snapshots, here and on the server, and explains misses by them. */
final class SnapshotHistory {
  private record Comparison(UnitSnapshot earlier, List<Cause> causes, boolean onServer) {
    /** Both snapshots are whole, or have the same marks, or have none. */
    Comparison(UnitSnapshot earlier, UnitSnapshot now, boolean onServer) {
      this(earlier, Differences.between(earlier, now), onServer);
    }
  }

  private static final Comparator<Comparison> NEAREST_FIRST =
      Comparator.<Comparison>comparingInt(one -> one.causes().size())
          .thenComparing(one -> !SharedSnapshots.isComparable(one.earlier()))
          .thenComparingLong(one -> -one.earlier().getMillis());

  private static final int SNAPSHOTS = 4;
  private static final int MAX_SIZE = Chunks.MAX_SIZE;

  private final CallCache cache;
  private final ByteString name;
  private final UnitSnapshot now;
  private final List<UnitSnapshot> local;

  SnapshotHistory(CallCache cache, String source, UnitSnapshot now) {
    this.cache = cache;
    this.now = now;
    name = ByteString.copyFromUtf8(source);
    local =
        cache
            .sideRecords()
            .find(SideRecord.SNAPSHOTS, name, UnitPast.parser())
            .map(UnitPast::getSnapshotsList)
            .orElse(List.of());
  }

  void remember() {
    cache
        .sideRecords()
        .keep(SideRecord.SNAPSHOTS, name, withLatest(now, local).build().toByteString());
  }

  private static UnitPast.Builder withLatest(UnitSnapshot latest, List<UnitSnapshot> earlier) {
    UnitPast.Builder past = UnitPast.newBuilder();
    long size = 0;
    for (UnitSnapshot snapshot :
        Stream.concat(Stream.of(latest), earlier.stream().filter(other -> !isRepeat(other, latest)))
            .limit(SNAPSHOTS)
            .toList()) {
      size += snapshot.getSerializedSize() + Long.BYTES;
      if (size <= MAX_SIZE) {
        past.addSnapshots(snapshot);
      }
    }
    return past;
  }

  private static boolean isRepeat(UnitSnapshot other, UnitSnapshot latest) {
    return other.getDirectory().equals(latest.getDirectory())
        && (SharedSnapshots.isComparable(other)
            ? other.getLoosestKey().equals(latest.getLoosestKey())
            : other.getOptionsList().equals(latest.getOptionsList())
                && other.getFilesList().equals(latest.getFilesList()));
  }

  /** Gives a miss its causes, by the earlier compile that differs least. */
  void explain(CompileRecord.Builder miss, Optional<Reports> server, boolean tellServer) {
    UnitPast shared = server.map(this::fetch).orElse(UnitPast.getDefaultInstance());
    Supplier<UnitSnapshot> marked =
        Suppliers.memoize(() -> new SharedSnapshots(shared.getSecret()).of(now));
    Optional<Comparison> nearest =
        Stream.concat(
                local.stream().map(earlier -> new Comparison(earlier, now, false)),
                shared.getSnapshotsList().stream()
                    .map(
                        earlier ->
                            new Comparison(
                                earlier,
                                SharedSnapshots.isComparable(earlier)
                                    ? marked.get()
                                    : SharedSnapshots.UNMARKED.of(now),
                                true)))
            .min(NEAREST_FIRST);
    nearest.ifPresent(
        found ->
            miss.addAllCauses(found.causes())
                .setComparedMillis(found.earlier().getMillis())
                .setComparedOnServer(found.onServer()));
    Optional<String> problem = cache.tiers().remoteProblem();
    Optional<String> slow = cache.tiers().slowDownload();
    if (slow.isPresent()) {
      miss.addCauses(
          Differences.cause("server", "the download was slower than compiling", slow.get()));
    } else if (problem.isPresent()) {
      miss.addCauses(
          Differences.cause("server", "the server was unreachable or refused", problem.get()));
    } else if (nearest.isEmpty()) {
      miss.addCauses(Differences.cause("first", "no earlier compile of the unit is known", ""));
    } else if (miss.getCausesCount() == 0) {
      miss.addCauses(
          Differences.cause(
              "evicted",
              "the result was evicted or purged",
              "Nothing differs from an earlier compile. If this is common, the cache is too small."));
    }
    if (tellServer && server.isPresent()) {
      tell(
          server.get(),
          withLatest(marked.get(), shared.getSnapshotsList())
              .setSecret(shared.getSecret())
              .build());
    }
  }

  private UnitPast fetch(Reports server) {
    try {
      UnitPast all = server.getUnit(SideRecord.SNAPSHOTS.key(name));
      UnitPast past =
          all.toBuilder()
              .clearSnapshots()
              .addAllSnapshots(Iterables.limit(all.getSnapshotsList(), SNAPSHOTS))
              .build();
      // Nothing vouches for the snapshots of a server that gives no secret.
      return past.getSecret().isEmpty() ? SharedSnapshots.unmarked(past) : past;
    } catch (IOException e) {
      return UnitPast.getDefaultInstance();
    }
  }

  private void tell(Reports server, UnitPast past) {
    try {
      server.putUnit(SideRecord.SNAPSHOTS.key(name), past);
    } catch (IOException e) {
      // Another agent's miss will be explained by an older compile.
    }
  }
}
