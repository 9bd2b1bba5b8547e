package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.daemon.Agent;
import dev.once.agent.key.Root;
import dev.once.agent.key.Roots;
import dev.once.proto.v1.Entry;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class FetchAheadTest extends Agents {
  private static final int UNITS = 30;

  private void build(Agent agent, Policy policy, int units) throws Exception {
    for (int unit = 0; unit < units; unit++) {
      CallCache cache = agent.call(policy);
      cache.progress().meetUnit(bytes("unit" + unit));
      store(cache, "result" + unit);
      cache.progress().noteStored(key("result" + unit), Entry.getDefaultInstance());
    }
    agent.flush();
  }

  /** Jobs start in any order, so it is not the first unit. */
  private static boolean fetchesAhead(Agent agent) {
    agent.call().progress().meetUnit(bytes("unit2"));
    return agent.local().has(key("result20"));
  }

  @Test
  void theNextBuildsResultsAreHereBeforeItAsksAndStillCountAsRemote() throws Exception {
    build(agent(), Policy.DEFAULT, UNITS);
    Agent next = agent();

    assertThat(fetchesAhead(next)).isTrue();
    int reads = remote.reads.get();
    assertThat(List.of(fetch(next.call(), "result20"), fetch(next.call(), "result20")))
        .containsExactly("remote", "local");
    assertThat(remote.reads).hasValue(reads);
  }

  @Test
  void aBuildTakesOneReadForItsListOneForEachBatchAndOneForEachLargeEntry() throws Exception {
    build(agent(), Policy.DEFAULT, 100);
    remote.keysPerCall = 32;
    remote.large = Set.of(key("result7"), key("result70"));
    remote.reads.set(0);
    Agent next = agent();
    next.local().store().openIfMade(1 << 26);
    for (int unit = 0; unit < 100; unit++) {
      next.call().progress().meetUnit(bytes("unit" + unit));
      assertThat(fetch(next.call(), "result" + unit)).isEqualTo("remote");
    }
    assertThat(remote.reads).hasValue(1 + 4 + 2);
    assertThat(next.directory().resolve("store")).doesNotExist();
  }

  @Test
  void aShortBuildLeavesNoList() throws Exception {
    build(agent(), Policy.DEFAULT, 22);

    assertThat(fetchesAhead(agent())).isFalse();
  }

  @Test
  void otherCredentialsGetTheListOnlyIfItsKeysAreShared() throws Exception {
    build(agent("writer"), Policy.DEFAULT, UNITS);
    assertThat(fetchesAhead(agent("writer"))).isTrue();
    assertThat(fetchesAhead(agent("reader"))).isFalse();

    build(agent("writer"), SHARE_KEYS, UNITS);
    assertThat(fetchesAhead(agent("reader"))).isTrue();
  }

  @Test
  void afterAPauseAnotherBuildBeginsWhoseCacheIsNotKnownToBeCold() throws Exception {
    build(agent(), Policy.DEFAULT, UNITS);
    Agent idle = agent();
    idle.call();
    clock.advance(Duration.ofMinutes(6));

    assertThat(fetchesAhead(idle)).isFalse();
    assertThat(fetch(idle.call(), "result0")).isEqualTo("remote");
    idle.call().progress().meetUnit(bytes("unit1"));
    assertThat(idle.local().has(key("result20"))).isTrue();
  }

  /** Builds another project's units, and says whether the next machine finds a list of them. */
  private boolean getsItsOwnList(Agent agent, Caller caller, String checkout) throws Exception {
    for (int unit = 0; unit < UNITS; unit++) {
      CallCache cache = agent.call(Policy.DEFAULT, caller);
      cache.progress().locate(new Roots(List.of(new Root(Root.SOURCE, checkout))));
      cache.progress().meetUnit(bytes(checkout + unit));
      store(cache, checkout + unit);
      cache.progress().noteStored(key(checkout + unit), Entry.getDefaultInstance());
    }
    agent.session().uploads.await();
    Agent next = agent();
    next.call().progress().meetUnit(bytes(checkout + 1));
    return next.local().has(key(checkout + 20));
  }

  @Test
  void anotherCheckoutOrNameOrAFlushStartsAnotherBuildWithoutAPause() throws Exception {
    Agent agent = agent();

    assertThat(getsItsOwnList(agent, NAMELESS, "/a")).isTrue();
    assertThat(getsItsOwnList(agent, NAMELESS, "/a/part")).isFalse();
    assertThat(getsItsOwnList(agent, NAMELESS, "/b")).isTrue();
    assertThat(getsItsOwnList(agent, new Caller("", "nightly", "/b"), "/b/named")).isTrue();
    agent.flush();
    assertThat(getsItsOwnList(agent, NAMELESS, "/b/flushed")).isTrue();
  }

  @Test
  void aBuildThatStartsOverFetchesAheadAgain() throws Exception {
    build(agent(), Policy.DEFAULT, UNITS);
    Agent agent = agent();
    for (int unit = 0; unit < UNITS; unit++) {
      agent.call().progress().meetUnit(bytes("unit" + unit));
      fetch(agent.call(), "result" + unit);
    }
    agent.local().store().clear();
    agent.call().progress().meetUnit(bytes("unit0"));

    assertThat(fetchesAhead(agent)).isTrue();
  }
}
