package dev.once.server.dashboard;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.store.Area;
import dev.once.core.store.Key;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UnitStoreTest {
  private static final Key UNIT = Results.key("unit");
  private static final OptionalLong ANY = OptionalLong.empty();
  private static final Caller MAIN = caller(TokenRole.WRITE, "");
  private static final Caller PULL = caller(TokenRole.WRITE, "pr");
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

  private RocksStore disk;
  private UnitStore units;

  static Caller caller(TokenRole grant, String scope) {
    return new Caller("1", "any", grant, "", scope, 0, () -> {});
  }

  @BeforeEach
  void open(@TempDir Path directory) throws IOException {
    disk = new RocksStore(directory, 1L << 30, Results.UNHEARD);
    units = new UnitStore(disk);
  }

  @AfterEach
  void close() {
    disk.close();
  }

  private UnitPast markedFor(Caller caller) throws IOException {
    ByteString secret = units.get(caller, UNIT).getSecret();
    return UnitPast.newBuilder()
        .setSecret(secret)
        .addSnapshots(new SharedSnapshots(secret).of(WHOLE))
        .build();
  }

  @Test
  void onlyTheWritersOfAScopeGetItsMarks() throws IOException {
    UnitPast marked = markedFor(MAIN);
    // The server says whose it is, and not the writer.
    units.put(MAIN, UNIT, marked.toBuilder().setScope("pr").build(), ANY);

    assertThat(units.get(MAIN, UNIT)).isEqualTo(marked.toBuilder().setVersion(1).build());
    UnitPast namesOnly = UnitPast.newBuilder().addSnapshots(NAMES_ONLY).build();
    assertThat(units.get(caller(TokenRole.READ, ""), UNIT)).isEqualTo(namesOnly);
    UnitPast ofPullRequest = units.get(PULL, UNIT);
    assertThat(ofPullRequest.getSnapshotsList()).isEmpty();
    assertThat(ofPullRequest.getTrusted()).isEqualTo(namesOnly);
    assertThat(ofPullRequest.getSecret()).hasSize(32).isNotEqualTo(marked.getSecret());
  }

  @Test
  void everyReaderGetsOpenMarksButNotTheOthersBesideThem() throws IOException {
    UnitSnapshot open = SharedSnapshots.OPEN.of(WHOLE);
    units.put(MAIN, UNIT, markedFor(MAIN).toBuilder().addSnapshots(open).build(), ANY);

    assertThat(open.toString()).contains("-DK=(hidden)").doesNotContain("1234");
    assertThat(units.get(caller(TokenRole.READ, ""), UNIT).getSnapshotsList())
        .containsExactly(NAMES_ONLY, open);
    assertThat(units.get(PULL, UNIT).getTrusted().getSnapshotsList())
        .containsExactly(NAMES_ONLY, open);
  }

  @Test
  void aScopeSeesWhatIsTrustedAfterItHasWrittenItsOwn() throws IOException {
    units.put(PULL, UNIT, markedFor(PULL), ANY);
    units.put(MAIN, UNIT, markedFor(MAIN), ANY);

    UnitPast seen = units.get(PULL, UNIT);
    assertThat(seen.getSnapshotsList()).singleElement().matches(SharedSnapshots::isComparable);
    assertThat(seen.getTrusted().getSnapshotsList()).containsExactly(NAMES_ONLY);
    assertThat(units.get(MAIN, UNIT).getSnapshotsList()).hasSize(1);
  }

  @Test
  void ofTwoWritersThatHaveReadOneVersionTheSecondMustReadAgain() throws IOException {
    UnitPast first = markedFor(MAIN);
    UnitPast second = markedFor(MAIN);

    assertThat(units.put(MAIN, UNIT, first, OptionalLong.of(0))).isTrue();
    assertThat(units.put(MAIN, UNIT, second, OptionalLong.of(0))).isFalse();
    assertThat(units.get(MAIN, UNIT).getSecret()).isEqualTo(first.getSecret());
    assertThat(units.put(MAIN, UNIT, first, OptionalLong.of(1))).isTrue();
  }

  @Test
  void valuesThatAreSentAreNotStoredAndThoseThatAreStoredAreNotShown() throws IOException {
    UnitPast past = UnitPast.newBuilder().addSnapshots(WHOLE).build();
    Key stored = UNIT.in(new Area("unit", "", ""));
    units.put(MAIN, UNIT, past, ANY);
    assertThat(new String(Results.get(disk, stored), ISO_8859_1))
        .contains("-DK=")
        .doesNotContain("1234");

    // As release 0.3.0 stored it.
    Results.put(disk, past.toByteArray(), stored);
    assertThat(units.get(MAIN, UNIT).getSnapshotsList()).containsExactly(NAMES_ONLY);
  }
}
