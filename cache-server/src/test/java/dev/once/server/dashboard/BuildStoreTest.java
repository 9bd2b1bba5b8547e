package dev.once.server.dashboard;

import static dev.once.server.dashboard.UnitStoreTest.caller;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.ByteString;
import dev.once.core.builds.BuildReport;
import dev.once.core.builds.BuildSource;
import dev.once.core.builds.Builds;
import dev.once.core.builds.Causes;
import dev.once.core.builds.Cost;
import dev.once.core.builds.HeaderRanking;
import dev.once.core.builds.Tally;
import dev.once.core.store.Area;
import dev.once.core.store.Key;
import dev.once.core.store.Quotas;
import dev.once.core.store.Replica;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.GetRecordsRequest;
import dev.once.proto.v1.PurgeRule;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BuildStoreTest {
  private static final Caller MAIN = caller(TokenRole.WRITE, "");
  private static final long SIZE = 32 << 20;

  private final List<CompileRecord> counted = new ArrayList<>();
  private final Random random = new Random(1);
  private RocksStore disk;
  private Store store;
  private BuildStore builds;

  @BeforeEach
  void open(@TempDir Path directory) throws IOException {
    disk = new RocksStore(directory, SIZE, Results.UNHEARD);
    Quotas.Limit whole = new Quotas.Limit(100, true);
    store = disk.quotas(whole, whole).limit(disk);
    builds =
        new BuildStore(
            sample -> List.of(disk::list), store, (records, scoped) -> counted.addAll(records));
  }

  @AfterEach
  void close() {
    disk.close();
  }

  private static BuildSummary.Builder summary(String build, long start) {
    return BuildSummary.newBuilder().setBuild(build).setParts(1).setStartMillis(start);
  }

  private List<String> seenBy(Caller caller) {
    return builds.shares(caller).stream()
        .map(share -> share.getSummary().getBuild())
        .distinct()
        .toList();
  }

  private BuildReport report(String build) throws IOException {
    BuildSource source = builds.sourceFor(MAIN);
    return BuildReport.of(
        source, Builds.find(source, BuildFilter.newBuilder().setBuild(build).build(), ""));
  }

  private byte[] noise(int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    return bytes;
  }

  /** It takes about 100 KiB. */
  private void putLarge(Caller caller, String build, long start) throws IOException {
    BuildPart.Builder part = BuildPart.newBuilder();
    part.addRecordsBuilder()
        .setOutcome(CompileRecord.Outcome.OUTCOME_LOCAL_HIT)
        .setSource(HexFormat.of().formatHex(noise(100 << 10)));
    builds.put(caller, summary(build, start).setLocalHits(1).build(), part.build());
  }

  @Test
  void aScopesBuildsCrowdOutNoOneElses(@TempDir Path roomy) throws IOException {
    try (RocksStore large = new RocksStore(roomy, 1L << 30, Results.UNHEARD)) {
      builds = new BuildStore(sample -> List.of(large::list), large, (records, scoped) -> {});
      for (int start = 1; start < 5300; start++) {
        String scope = start == 1 ? "" : start == 2 ? "quiet" : "loud";
        builds.put(
            caller(TokenRole.WRITE, scope),
            summary("of " + scope, start).build(),
            BuildPart.getDefaultInstance());
      }

      assertThat(seenBy(caller(TokenRole.READ, ""))).containsExactly("of ");
      assertThat(seenBy(caller(TokenRole.READ, "quiet"))).containsExactly("of quiet", "of ");
      assertThat(seenBy(caller(TokenRole.ADMIN, ""))).containsExactly("of loud", "of quiet", "of ");
    }
  }

  @Test
  void resultsEvictNoBuild() throws IOException {
    putLarge(MAIN, "nightly", 1);
    Key first = Results.key("result 0");
    for (int number = 0; number < 4 * (SIZE >> 20); number++) {
      Results.put(store, noise(1 << 20), Results.key("result " + number));
    }

    assertThat(store.present(List.of(first))).isEmpty();
    assertThat(report("nightly").units()).hasSize(1);
  }

  @Test
  void buildsEvictThoseThatNobodyOpensAndAScopeEvictsNoTrustedOne() throws IOException {
    putLarge(MAIN, "opened", 1);
    putLarge(MAIN, "forgotten", 2);
    for (int start = 3; start < 60; start++) {
      putLarge(caller(TokenRole.WRITE, "pr"), "scoped " + start, start);
    }
    assertThat(seenBy(MAIN)).containsExactly("forgotten", "opened");

    for (int start = 60; start < 120; start++) {
      putLarge(MAIN, "later " + start, start);
      assertThat(report("opened").missingRecords()).isZero();
    }
    assertThat(seenBy(MAIN)).contains("opened", "later 119").doesNotContain("forgotten");
    assertThat(disk.fill().liveBytes()).isLessThan(SIZE / 9);
  }

  @Test
  void aBuildWhoseRecordsAreGoneKeepsItsCausesAndSaysSo() throws IOException {
    Tally tally = new Tally();
    BuildPart.Builder part = BuildPart.newBuilder();
    for (int unit = 0; unit < 5; unit++) {
      tally.add(
          part.addRecordsBuilder()
              .setOutcome(CompileRecord.Outcome.OUTCOME_MISS)
              .setCpuMillis(10)
              .addCauses(Causes.ofHeader("a.h", List.of()))
              .build());
    }
    builds.put(MAIN, tally.summary(9).mergeFrom(summary("thin", 1).build()).build(), part.build());
    disk.remove(keys().stream().filter(key -> key.area().space().equals("records")).toList());

    BuildReport report = report("thin");
    assertThat(report.missingRecords()).isEqualTo(5);
    assertThat(report.causes()).containsExactly(new Cost("header", "a.h changed", "", 5, 50));
    assertThat(
            HeaderRanking.of(builds.sourceFor(MAIN), BuildFilter.getDefaultInstance(), 9)
                .missingBuilds())
        .isOne();
  }

  @Test
  void aPartThatIsSentAgainIsCountedOnce() throws IOException {
    BuildPart.Builder part =
        BuildPart.newBuilder().addRecords(CompileRecord.newBuilder().setSource("a.c"));
    builds.put(MAIN, summary("twice", 1).build(), part.build());
    builds.put(
        MAIN,
        summary("twice", 1).build(),
        part.addRecords(CompileRecord.newBuilder().setSource("b.c")).build());

    assertThat(counted).extracting(CompileRecord::getSource).containsExactly("a.c", "b.c");
  }

  @Test
  void aKeyLeadsToNoRecordsOfAnotherScope() throws IOException {
    Caller pull = caller(TokenRole.WRITE, "pr");
    putLarge(pull, "private", 1);
    GetRecordsRequest request =
        GetRecordsRequest.newBuilder().setKey(builds.shares(pull).get(0).getKey()).build();

    assertThat(builds.records(pull, request).getRecordsCount()).isOne();
    assertThatThrownBy(() -> builds.records(MAIN, request))
        .hasMessageContaining("no build that the token may see");
  }

  @Test
  void aPurgeOfAScopeTakesItsBuilds() throws IOException {
    putLarge(caller(TokenRole.WRITE, "pr"), "poisoned", 1);
    putLarge(MAIN, "sound", 2);
    disk.purge(PurgeRule.newBuilder().setScope("pr").setUntilMicros(Long.MAX_VALUE).build());

    assertThat(seenBy(caller(TokenRole.ADMIN, ""))).containsExactly("sound");
  }

  private List<Key> keys() throws IOException {
    return disk.asReplica().page(ByteString.EMPTY).holdings().stream()
        .map(Replica.Holding::key)
        .toList();
  }

  @Test
  void valuesThatAreSentAreNotStoredAndAnEarlierReleasesBuildOpensWithoutThem() throws IOException {
    String text = "the option -DK=1234 was added";
    BuildSummary summary =
        summary("old", 1)
            .setMisses(3)
            .addCosts(BuildSummary.Cost.newBuilder().setKind("option").setSummary(text).setUnits(1))
            .build();
    BuildPart.Builder part = BuildPart.newBuilder();
    part.addRecordsBuilder()
        .setOutcome(CompileRecord.Outcome.OUTCOME_MISS)
        .setMillis(70)
        .addCausesBuilder()
        .setKind("option")
        .setSummary(text);
    builds.put(MAIN, summary, part.build());

    assertThat(keys()).hasSize(2);
    for (Key key : keys()) {
      assertThat(new String(Results.get(disk, key), ISO_8859_1)).doesNotContain("1234");
      // As release 0.3.0 stored it.
      disk.remove(List.of(key));
      Results.put(
          disk,
          (key.area().space().equals("build") ? summary : part.build()).toByteArray(),
          key.in(new Area(key.area().space(), "", "")));
    }

    BuildReport report = report("old");
    assertThat(report.causes())
        .extracting(Cost::summary, Cost::units)
        .containsExactly(tuple("an option changed", 1L), tuple("other causes", 2L));
    assertThat(report.units())
        .extracting(BuildReport.Unit::cause, BuildReport.Unit::cpuMillis)
        .containsExactly(tuple("an option changed", 70L));
  }
}
