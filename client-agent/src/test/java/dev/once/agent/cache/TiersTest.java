package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.daemon.Agent;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class TiersTest extends Agents {
  @Test
  void aResultGoesToTheRemoteAndFromThereIntoAnotherLocalStore() throws Exception {
    Agent writer = agent();
    store(writer.call(), "a");
    assertThat(writer.session().flush()).isEmpty();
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
    agent.call(READ_ONLY).tiers().alias(key("here"), key("alias"), true);
    agent.session().flush();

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
    agent.call().tiers().alias(key("a"), key("code"), false);
    agent.call().tiers().alias(key("a"), key("edited"), true);
    agent.session().flush();

    assertThat(fetch(agent().call(), "code", "a")).isEqualTo("remote");
    assertThat(agent.count(Counter.UPLOADS)).isEqualTo(2);
  }

  @Test
  void aDiscardedResultIsGoneFromBoth() throws Exception {
    Agent agent = agent();
    store(agent.call(), "wrong");
    agent.session().flush();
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
}
