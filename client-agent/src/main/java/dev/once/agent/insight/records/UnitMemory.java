package dev.once.agent.insight.records;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.agent.cache.Tiers;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import dev.once.server.store.Chunks;
import dev.once.server.store.Key;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Keeps each unit's last few snapshots, here and on the server, and explains misses by them. */
final class UnitMemory {
  private static final int SNAPSHOTS = 4;
  private static final int MAX_SIZE = Chunks.MAX_SIZE;

  private final Tiers tiers;
  private final Key key;
  private final UnitSnapshot now;
  private final List<UnitSnapshot> local;

  UnitMemory(Tiers tiers, String source, UnitSnapshot now) {
    this.tiers = tiers;
    this.now = now;
    key = new Key(new Hasher("once unit 1").add(RawText.fromUnicode(source)).finish());
    local = tiers.notes().find(key).map(UnitMemory::parse).orElse(List.of());
  }

  private static List<UnitSnapshot> parse(ByteString note) {
    try {
      return UnitPast.parseFrom(note).getSnapshotsList();
    } catch (InvalidProtocolBufferException e) {
      return List.of();
    }
  }

  void remember() {
    if (!tiers.isReadOnly()) {
      tiers.notes().keep(key, withNow(local).toByteString());
    }
  }

  private UnitPast withNow(List<UnitSnapshot> earlier) {
    UnitPast.Builder past = UnitPast.newBuilder();
    long size = 0;
    for (UnitSnapshot snapshot :
        Stream.concat(Stream.of(now), earlier.stream().filter(other -> !isRepeat(other)))
            .limit(SNAPSHOTS)
            .toList()) {
      size += snapshot.getSerializedSize() + Long.BYTES;
      if (size <= MAX_SIZE) {
        past.addSnapshots(snapshot);
      }
    }
    return past.build();
  }

  private boolean isRepeat(UnitSnapshot other) {
    return other.getLoosestKey().equals(now.getLoosestKey())
        && other.getDirectory().equals(now.getDirectory());
  }

  /** Gives a miss its causes, by the earlier compile that differs least. */
  void explain(CompileRecord.Builder miss, boolean askServer, boolean tellServer) {
    List<UnitSnapshot> shared = askServer ? fetch() : List.of();
    Optional<UnitSnapshot> nearest =
        Stream.concat(local.stream(), shared.stream())
            .map(earlier -> Map.entry(earlier, Differences.between(earlier, now).size()))
            .min(
                Map.Entry.<UnitSnapshot, Integer>comparingByValue()
                    .thenComparingLong(entry -> -entry.getKey().getMillis()))
            .map(Map.Entry::getKey);
    nearest.ifPresent(
        earlier ->
            miss.addAllCauses(Differences.between(earlier, now))
                .setComparedMillis(earlier.getMillis())
                .setComparedOnServer(!local.contains(earlier)));
    Optional<String> problem = tiers.serverProblem();
    if (problem.isPresent()) {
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
    if (tellServer) {
      tell(shared);
    }
  }

  private List<UnitSnapshot> fetch() {
    try {
      return tiers.reports().getUnit(key).getSnapshotsList().stream().limit(SNAPSHOTS).toList();
    } catch (IOException e) {
      return List.of();
    }
  }

  private void tell(List<UnitSnapshot> shared) {
    try {
      tiers.reports().putUnit(key, withNow(shared));
    } catch (IOException e) {
      // Another agent's miss will be explained by an older compile.
    }
  }
}
