package dev.once.server.dashboard;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.store.Key;
import dev.once.core.store.Replica;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportStoreTest {
  private static final Key UNIT = Results.key("unit");
  private static final UnitSnapshot WHOLE =
      UnitSnapshot.newBuilder()
          .addOptions("-DK=1234")
          .setLoosestKey(Results.key("result").bytes())
          .build();
  private static final UnitSnapshot NAMES_ONLY =
      UnitSnapshot.newBuilder()
          .addOptions("-DK=(hidden)")
          .setDependence(UnitSnapshot.Dependence.getDefaultInstance())
          .build();

  private static Caller caller(TokenRole grant, String scope) {
    return new Caller("1", "any", grant, "", scope, 0, () -> {});
  }

  @Test
  void aScopesBuildsCrowdOutNoOneElses(@TempDir Path directory) throws IOException {
    try (RocksStore disk = new RocksStore(directory, 1L << 30, Results.UNHEARD)) {
      ReportStore reports = new ReportStore(sample -> List.of(disk::list), disk);
      for (int start = 1; start < 5300; start++) {
        String scope = start == 1 ? "" : start == 2 ? "quiet" : "loud";
        BuildSummary summary =
            BuildSummary.newBuilder()
                .setBuild("of " + scope)
                .setParts(1)
                .setStartMillis(start)
                .build();
        reports.putBuild(caller(TokenRole.WRITE, scope), summary, BuildPart.getDefaultInstance());
      }

      Function<Caller, List<String>> seenBy =
          caller ->
              reports.shares(caller).stream()
                  .map(share -> share.summary().getBuild())
                  .distinct()
                  .toList();
      assertThat(seenBy.apply(caller(TokenRole.READ, ""))).containsExactly("of ");
      assertThat(seenBy.apply(caller(TokenRole.READ, "quiet"))).containsExactly("of quiet", "of ");
      assertThat(seenBy.apply(caller(TokenRole.ADMIN, "")))
          .containsExactly("of loud", "of quiet", "of ");
    }
  }

  @Test
  void onlyTheWritersOfAScopeGetItsMarks(@TempDir Path directory) throws IOException {
    try (RocksStore disk = new RocksStore(directory, 1L << 30, Results.UNHEARD)) {
      ReportStore reports = new ReportStore(sample -> List.of(disk::list), disk);
      Caller main = caller(TokenRole.WRITE, "");
      ByteString secret = reports.unit(main, UNIT).getSecret();
      UnitPast marked =
          UnitPast.newBuilder()
              .setSecret(secret)
              .addSnapshots(new SharedSnapshots(secret).of(WHOLE))
              .build();
      // The server says whose it is, and not the writer.
      reports.putUnit(main, UNIT, marked.toBuilder().setScope("pr").build());

      assertThat(reports.unit(main, UNIT)).isEqualTo(marked);
      assertThat(reports.unit(caller(TokenRole.READ, ""), UNIT))
          .isEqualTo(UnitPast.newBuilder().addSnapshots(NAMES_ONLY).build());
      UnitPast ofPullRequest = reports.unit(caller(TokenRole.WRITE, "pr"), UNIT);
      assertThat(ofPullRequest.getSnapshotsList()).containsExactly(NAMES_ONLY);
      assertThat(ofPullRequest.getSecret()).hasSize(32).isNotEqualTo(secret);
    }
  }

  @Test
  void valuesThatAreSentAreNotStoredAndThoseThatAreStoredAreNotShown(@TempDir Path directory)
      throws IOException {
    String text = "the option -DK=1234 was added";
    UnitPast past = UnitPast.newBuilder().addSnapshots(WHOLE).build();
    BuildSummary summary =
        BuildSummary.newBuilder()
            .setParts(1)
            .setStartMillis(1)
            .addCosts(BuildSummary.Cost.newBuilder().setKind("option").setSummary(text))
            .build();
    BuildPart part =
        BuildPart.newBuilder()
            .addRecords(
                CompileRecord.newBuilder()
                    .addCauses(Cause.newBuilder().setKind("option").setSummary(text)))
            .build();
    try (RocksStore disk = new RocksStore(directory, 1L << 30, Results.UNHEARD)) {
      ReportStore reports = new ReportStore(sample -> List.of(disk::list), disk);
      Caller main = caller(TokenRole.WRITE, "");
      reports.putUnit(main, UNIT, past);
      reports.putBuild(main, summary, part);

      Map<String, Message> sent = Map.of("unit", past, "build", summary, "records", part);
      List<Key> keys =
          disk.asReplica().page(ByteString.EMPTY).holdings().stream()
              .map(Replica.Holding::key)
              .toList();
      assertThat(keys).hasSize(3);
      for (Key key : keys) {
        assertThat(new String(Results.get(disk, key), ISO_8859_1)).doesNotContain("1234");
        // As release 0.3.0 stored it.
        Results.put(disk, requireNonNull(sent.get(key.area().space())).toByteArray(), key);
      }

      assertThat(reports.unit(main, UNIT).getSnapshotsList()).containsExactly(NAMES_ONLY);
      List<ReportStore.Share> shares = reports.shares(main);
      assertThat(shares.get(0).summary().getCosts(0).getSummary()).isEqualTo("an option changed");
      assertThat(reports.records(shares).get(0).getCauses(0).getSummary())
          .isEqualTo("an option changed");
    }
  }
}
