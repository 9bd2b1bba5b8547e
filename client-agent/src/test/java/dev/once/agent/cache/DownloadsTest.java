package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.SideRecord;
import dev.once.agent.daemon.Agent;
import dev.once.core.store.Blobs;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The remote's timeout is three seconds. */
class DownloadsTest extends Agents {
  private final AtomicInteger chunks = new AtomicInteger();

  private void eachChunkTakes(int millis) {
    remote.delay =
        () -> {
          chunks.incrementAndGet();
          clock.advance(Duration.ofMillis(millis));
          if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException();
          }
        };
  }

  @Test
  void aDownloadThatIsSlowerThanItsCompileIsGivenUpCountedAndNotSentBack() throws Exception {
    large(6, 500).write(remote.store, List.of(key("big")));
    eachChunkTakes(2000);
    Agent agent = agent();
    CallCache call = agent.call();

    assertThat(List.of(hits(call, "big"), hits(call, "big"))).containsOnly(false);
    assertThat(Thread.interrupted()).isFalse();
    assertThat(chunks).hasValue(2);
    assertThat(agent.count(Counter.SLOW_DOWNLOADS)).isOne();
    assertThat(call.tiers().slowDownload().orElseThrow()).contains("the compile takes 500 ms");
    assertThat(call.tiers().remoteProblem()).isEmpty();
    call.tiers().store(List.of(key("big")), large(6, 500));
    agent.flush();
    assertThat(agent.count(Counter.UPLOADS) + agent.count(Counter.LOCAL_ERRORS)).isZero();
  }

  @Test
  void theSameDownloadIsWaitedForIfItsCompileIsLonger() throws Exception {
    large(6, 20_000).write(remote.store, List.of(key("big")));
    eachChunkTakes(2000);

    assertThat(hits(agent().call(), "big")).isTrue();
  }

  @Test
  void aRemoteThatWasJustTooSlowGetsLessTimeExceptForSmallResults() throws Exception {
    large(2, 100).write(remote.store, List.of(key("big")));
    Blobs.put(remote.store, key("small"), bytes("small").toByteArray());
    eachChunkTakes(1000);
    Agent agent = agent();

    assertThat(hits(agent.call(READ_ONLY), "big")).isTrue();
    assertThat(hits(agent.call(READ_ONLY), "big")).isFalse();
    eachChunkTakes(10_000);
    assertThat(hits(agent.call(READ_ONLY), "small")).isTrue();
    clock.advance(Duration.ofMinutes(1));
    eachChunkTakes(1000);
    assertThat(hits(agent.call(READ_ONLY), "big")).isTrue();
  }

  @Test
  void fetchingAheadGivesUpTooAndThenPauses() throws Exception {
    large(6, 500).write(remote.store, List.of(key("big"), key("next")));
    Blobs.put(
        remote.store,
        SideRecord.BUILD_KEYS.key(bytes("unit")),
        new BuildKeys(List.of(key("big"), key("next"))).toBytes().toByteArray());
    eachChunkTakes(2000);
    Agent agent = agent();
    agent.call().progress().meetUnit(bytes("unit"));

    assertThat(agent.local().has(key("big"))).isFalse();
    assertThat(chunks).hasValue(1 + 2);
  }
}
