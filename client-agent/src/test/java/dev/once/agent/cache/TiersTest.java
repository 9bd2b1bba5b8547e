package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.daemon.Agent;
import dev.once.core.store.Blobs;
import dev.once.core.store.WholeEntry;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class TiersTest extends Agents {
  @Test
  void aResultGoesToTheRemoteAndFromThereIntoAnotherLocalStore() throws Exception {
    Agent writer = agent();
    store(writer.call(), "a");
    assertThat(writer.flush()).isEmpty();
    Agent reader = agent();

    assertThat(
            List.of(
                fetch(writer.call(), "a"),
                fetch(reader.call(READ_ONLY), "a"),
                fetch(reader.call(), "a"),
                fetch(reader.call(), "a"),
                fetch(reader.call(), "b")))
        .containsExactly("local", "remote", "remote", "local", "miss");
    assertThat(writer.count(Counter.UPLOADS)).isEqualTo(1);
  }

  @Test
  void aCallWritesAndReadsOnlyWhatItsSettingsAllow() throws Exception {
    Agent agent = agent();
    store(agent.call(READ_ONLY), "nowhere");
    store(agent.call(REMOTE_READ_ONLY), "here");
    agent.call(READ_ONLY).tiers().discard(key("here"));
    agent.call(READ_ONLY).tiers().alias(key("here"), key("alias"), stored -> stored, true);
    agent.flush();

    assertThat(
            List.of(
                fetch(agent.call(), "nowhere"),
                fetch(agent.call(), "alias"),
                fetch(agent.call(RECACHE), "here"),
                fetch(agent().call(), "here")))
        .containsOnly("miss");
    assertThat(fetch(agent.call(), "here")).isEqualTo("local");
  }

  @Test
  void anAliasIsSharedButCountedOnlyForANewCall() throws Exception {
    Agent agent = agent();
    store(agent.call(), "a");
    agent.call().tiers().alias(key("a"), key("code"), stored -> stored, false);
    agent.call().tiers().alias(key("a"), key("edited"), stored -> stored, true);
    agent.flush();

    assertThat(fetch(agent().call(), "code", "a")).isEqualTo("remote");
    assertThat(agent.count(Counter.UPLOADS)).isEqualTo(2);
  }

  /** With a hit on "a" that waits to be written. */
  private Agent afterARemoteHit() throws Exception {
    Agent writer = agent();
    store(writer.call(), "a");
    writer.flush();
    Agent reader = agent();
    reader.local().store().openIfMade(1 << 26);
    assertThat(fetch(reader.call(), "a")).isEqualTo("remote");
    return reader;
  }

  @Test
  void aRemoteHitReachesTheLocalStoreOnlyWhenThatCatchesUp() throws Exception {
    Agent agent = afterARemoteHit();
    assertThat(agent.directory().resolve("store")).doesNotExist();
    agent.local().store().catchUp();
    remote.cut();
    assertThat(agent.local().store().unwritten().isEmpty()).isTrue();
    assertThat(fetch(agent.call(), "a")).isEqualTo("local");
  }

  @Test
  void whatWaitsToBeWrittenGivesWayToANewResult() throws Exception {
    Agent agent = afterARemoteHit();
    agent
        .call(REMOTE_READ_ONLY)
        .tiers()
        .store(
            List.of(key("a")),
            (store, keys) -> Blobs.put(store, keys.get(0), bytes("new").toByteArray()));
    agent.local().store().catchUp();
    assertThat(fetch(agent.call(), "a", "new")).isEqualTo("local");
  }

  @Test
  void whatWaitsToBeWrittenIsDiscardedAndClearedToo() throws Exception {
    Agent discarding = afterARemoteHit();
    Agent clearing = afterARemoteHit();
    discarding.call().tiers().discard(key("a"));
    clearing.local().store().clear();
    assertThat(List.of(fetch(discarding.call(), "a"), fetch(clearing.call(), "a")))
        .containsOnly("miss");
  }

  @Test
  void aDamagedEntryThatWasFetchedAheadIsAskedForAgain() throws Exception {
    Agent agent = afterARemoteHit();
    WholeEntry sound = Blobs.whole(key("a"), bytes("a").toByteArray());
    WholeEntry damaged =
        new WholeEntry(
            key("a"), sound.entry(), Blobs.whole(key("a"), bytes("b").toByteArray()).chunks());
    agent.local().keep(damaged);
    assertThat(fetch(agent.call(), "a")).isEqualTo("remote");
    agent.local().keep(damaged);
    agent.local().store().catchUp();
    assertThat(agent.local().has(key("a"))).isFalse();
    assertThat(agent.count(Counter.LOCAL_ERRORS)).isZero();
  }

  @Test
  void aDiscardedResultIsGoneFromBoth() throws Exception {
    Agent agent = agent();
    store(agent.call(), "wrong");
    agent.flush();
    agent.call().tiers().discard(key("wrong"));

    assertThat(fetch(agent.call(), "wrong")).isEqualTo("miss");
  }

  @Test
  void aFaultOfEitherStoreIsAMissThatSaysWhy() throws Exception {
    Agent agent = agent();
    store(agent.call(REMOTE_READ_ONLY), "a");
    remote.cut();
    Tiers tiers = agent.call().tiers();

    assertThat(
            tiers.fetch(
                List.of(key("a")),
                download -> {
                  throw new IOException("unreadable");
                }))
        .isEmpty();
    assertThat(agent.count(Counter.LOCAL_ERRORS)).isEqualTo(1);
    assertThat(tiers.remoteProblem()).contains("cut");
    assertThat(agent.call().tiers().remoteProblem()).isEmpty();
  }

  @Test
  void aResultThatIsTooLargeForTheLocalStoreIsUploadedAndHits() throws Exception {
    Agent agent = agent();
    agent.local().store().open(5 << 20);
    remote.cut();
    assertThatThrownBy(() -> agent.call().tiers().store(List.of(key("big")), large(3, 0)))
        .hasMessageContaining("half of the cache");
    agent.flush();
    Agent next = nextAgent(agent, server(""), remote.anotherLine());
    CallCache call = next.call();

    assertThat(next.flush()).isEmpty();
    assertThat(hits(call, "big")).isTrue();
    assertThat(call.tiers().remoteProblem()).isEmpty();
    assertThat(next.count(Counter.LOCAL_ERRORS)).isZero();
  }

  @Test
  void aLocalStoreThatFailsIsNotHeldAgainstTheRemote() throws Exception {
    Agent writer = agent();
    store(writer.call(), "a");
    writer.flush();
    Agent broken = agent();
    broken.local().store().close();
    CallCache call = broken.call();

    assertThat(fetch(call, "a")).isEqualTo("remote");
    assertThat(call.tiers().remoteProblem()).isEmpty();
  }
}
