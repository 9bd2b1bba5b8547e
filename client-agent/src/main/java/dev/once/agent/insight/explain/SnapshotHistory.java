package dev.once.agent.insight.explain;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.remote.Reports;
import dev.once.agent.call.SideRecord;
import dev.once.core.builds.Causes;
import dev.once.core.builds.Records;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Keeps a unit's snapshots, here and on the server, and explains a new one by them. */
public final class SnapshotHistory {
  private static final int ATTEMPTS = 4;

  /** A result may still be on its way for so long. */
  private static final long UPLOAD_MILLIS = 60_000;

  /** What the server gets of a snapshot. */
  public enum Telling {
    NOTHING,
    /** Only tokens that write to the same scope can compare its values. */
    TO_SCOPE,
    /** Every reader can. */
    OPENLY
  }

  private final CallCache cache;
  private final ByteString name;
  private final List<UnitSnapshot> local;

  /** The name is the same for all the compiles that may be compared with each other. */
  public SnapshotHistory(CallCache cache, String name) {
    this.cache = cache;
    this.name = ByteString.copyFromUtf8(name);
    local =
        cache
            .sideRecords()
            .find(SideRecord.SNAPSHOTS, this.name, UnitPast.parser())
            .map(Pasts::unpack)
            .orElse(List.of());
  }

  public void remember(UnitSnapshot now) {
    // One from a scan says more than one from a hint.
    if (!now.getPartial()
        || local.stream()
            .noneMatch(earlier -> earlier.getLoosestKey().equals(now.getLoosestKey()))) {
      cache.sideRecords().keep(SideRecord.SNAPSHOTS, name, Pasts.with(now, local).toByteString());
    }
  }

  /** For a hit, whose snapshot a short-lived agent never reads. It is made from so many bytes. */
  public void rememberLater(Supplier<UnitSnapshot> now, long size) {
    if (local.isEmpty()) {
      cache
          .sideRecords()
          .keepLater(
              SideRecord.SNAPSHOTS,
              name,
              () -> Pasts.with(now.get(), List.of()).toByteString(),
              size);
    } else {
      remember(now.get());
    }
  }

  /** Gives a miss its causes, and a hit under a looser key the changes that it has survived. */
  public void explain(
      Missed compile, CompileRecord.Builder record, Optional<Reports> server, Telling telling) {
    UnitSnapshot now = compile.whole();
    Optional<UnitPast> shared = server.flatMap(this::fetch);
    Explanation explanation = Explanation.of(Earlier.all(compile, local, shared));
    if (Records.isMiss(record)) {
      explainMiss(now, record, explanation);
    } else {
      explanation.causes().stream().filter(Causes::isHeader).forEach(record::addHarmless);
    }
    if (telling != Telling.NOTHING && shared.isPresent()) {
      boolean open = telling == Telling.OPENLY && !Snapshots.mayHoldEnvironment(now);
      tell(server.orElseThrow(), now, open, shared.get());
    }
  }

  private void explainMiss(UnitSnapshot now, CompileRecord.Builder miss, Explanation explanation) {
    Optional<String> problem = cache.tiers().remoteProblem();
    Optional<String> slow = cache.tiers().slowDownload();
    // A result that was too slow to fetch was there, so nothing else has caused the miss.
    if (slow.isPresent()) {
      miss.addCauses(Causes.of("server", "the download was slower than compiling", slow.get()));
      return;
    }
    Optional<Earlier> by = explanation.by();
    by.ifPresent(
        earlier ->
            miss.setComparedMillis(earlier.snapshot().getMillis())
                .setComparedOnServer(earlier.onServer));
    if (by.isPresent() || problem.isEmpty()) {
      miss.addAllCauses(explanation.causes());
    }
    if (problem.isPresent()) {
      miss.addCauses(Causes.of("server", "the server was unreachable or refused", problem.get()));
    } else if (miss.getCausesCount() == 0) {
      boolean recent =
          by.filter(
                  earlier ->
                      earlier.onServer
                          && now.getMillis() - earlier.snapshot().getEndMillis() < UPLOAD_MILLIS)
              .isPresent();
      miss.addCauses(
          Causes.of(
              "evicted",
              recent
                  ? "the result had not arrived yet, or was evicted or purged"
                  : "the result was evicted or purged",
              "Nothing differs from an earlier compile."));
    }
  }

  private Optional<UnitPast> fetch(Reports server) {
    try {
      UnitPast past = server.getUnit(SideRecord.SNAPSHOTS.key(name));
      // Nothing vouches for snapshots that come without a secret.
      return Optional.of(
          (past.getSecret().isEmpty() ? SharedSnapshots.unmarked(past) : past)
              .toBuilder().setTrusted(SharedSnapshots.unmarked(past.getTrusted())).build());
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** The jobs of a matrix all add to one past, so it starts again if another has come first. */
  private void tell(Reports server, UnitSnapshot now, boolean open, UnitPast read) {
    try {
      for (int attempt = 1; ; attempt++) {
        SharedSnapshots form = open ? SharedSnapshots.OPEN : new SharedSnapshots(read.getSecret());
        UnitPast extended =
            Pasts.with(form.of(now), Pasts.unpack(read)).toBuilder()
                .setSecret(read.getSecret())
                .build();
        if (server.putUnit(SideRecord.SNAPSHOTS.key(name), extended, read.getVersion())
            || attempt == ATTEMPTS) {
          return;
        }
        read = fetch(server).orElseThrow(IOException::new);
      }
    } catch (IOException e) {
      // Another agent's miss will be explained by an older compile.
    }
  }
}
