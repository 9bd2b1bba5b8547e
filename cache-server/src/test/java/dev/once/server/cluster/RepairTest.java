package dev.once.server.cluster;

import static dev.once.core.store.Results.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.store.Key;
import dev.once.core.store.ManualClock;
import dev.once.core.store.Results;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RepairTest {
  private final ManualClock clock = new ManualClock();
  private String repairedFor = "";
  @TempDir Path directory;
  private TestNode a;
  private TestNode b;
  private Repair repair;

  @BeforeEach
  void start() throws IOException {
    a = new TestNode(directory, "a");
    b = new TestNode(directory, "b");
    a.see(2, a.member, b.member);
    repair =
        new Repair(
            a.peers,
            a.replica,
            new Copier(a.peers, a.replica, bytes -> {}),
            clock::nanos,
            fingerprint -> repairedFor = fingerprint);
  }

  @AfterEach
  void stop() {
    a.close();
    b.close();
  }

  private List<Key> write(int from, int to) throws IOException {
    List<Key> keys = new ArrayList<>();
    for (int number = from; number < to; number++) {
      keys.add(key(number));
      a.put(key(number), Results.randomBytes(number, 10), 20);
    }
    return keys;
  }

  /** There are more than fit in a page. */
  @Test
  void copiesEverythingOnceAndThenOnlyWhatIsNew() throws IOException {
    List<Key> keys = write(0, 300);
    assertThat(repair.percent()).isZero();
    repair.run();
    assertThat(b.keys()).containsExactlyInAnyOrderElementsOf(keys);
    assertThat(repair.isComplete()).isTrue();
    assertThat(repair.percent()).isEqualTo(100);
    assertThat(repairedFor).isEqualTo(a.peers.view().fingerprint());

    write(300, 302);
    repair.run();
    assertThat(b.keys()).hasSize(302);
    assertThat(b.offered).hasValue(302);
  }

  @Test
  void aNodeThatWasDownGetsWhatItMissed() throws IOException {
    write(0, 2);
    repair.run();
    b.failsOffers = true;
    write(2, 5);
    repair.run();
    assertThat(repair.isComplete()).isFalse();
    assertThat(repairedFor).isEmpty();

    b.failsOffers = false;
    assertThat(a.peers.endpoint(b.member).retry()).isTrue();
    repair.run();
    assertThat(b.keys()).hasSize(5);
    assertThat(b.offered).hasValue(5);
    assertThat(repair.isComplete()).isTrue();
  }

  @Test
  void findsALostCopyInTheFullPassAfterSixHours() throws IOException {
    List<Key> keys = write(0, 3);
    repair.run();
    b.replica.remove(keys);
    clock.advance(Duration.ofHours(6));
    repair.run();
    assertThat(b.keys()).isEmpty();
    clock.advance(Duration.ofSeconds(1));
    repair.run();
    assertThat(b.keys()).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void startsOverForANodeThatMayHaveLostItsData() throws IOException {
    List<Key> keys = write(0, 3);
    repair.run();
    b.replica.remove(keys);
    a.see(2, a.member, b.member.toBuilder().setIncarnation("new").build());
    assertThat(repair.isComplete()).isFalse();
    repair.run();
    assertThat(b.keys()).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void letsGoOfAnothersShareOnlyOnceThatHasIt() throws IOException {
    List<Key> keys = write(0, 40);
    a.see(1, a.member, b.member);
    b.failsOffers = true;
    repair.run();
    assertThat(a.keys()).hasSize(40);

    b.failsOffers = false;
    assertThat(a.peers.endpoint(b.member).retry()).isTrue();
    repair.run();
    for (TestNode node : List.of(a, b)) {
      assertThat(node.keys())
          .isNotEmpty()
          .containsExactlyInAnyOrderElementsOf(
              keys.stream()
                  .filter(
                      key -> a.peers.view().placement().rank(key).owners().contains(node.member))
                  .toList());
    }
  }

  @Test
  void aDrainingNodeHandsEverythingOver() throws IOException {
    List<Key> keys = write(0, 10);
    a.see(2, a.member.toBuilder().setDraining(true).build(), b.member);
    repair.run();
    assertThat(a.keys()).isEmpty();
    assertThat(b.keys()).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void whatIsPurgedIsNotPassedOn() throws IOException {
    write(0, 2);
    a.replica.hide((key, origin) -> key.equals(key(0)));
    repair.run();
    assertThat(b.keys()).containsExactly(key(1));
  }
}
