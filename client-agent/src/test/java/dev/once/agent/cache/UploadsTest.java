package dev.once.agent.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.cache.backlog.Backlog;
import dev.once.agent.cache.backlog.Target;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.call.SideRecord;
import dev.once.agent.daemon.Agent;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException.Kind;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UploadsTest extends Agents {
  @Test
  void resultsWaitOutAnOutage() throws Exception {
    Agent agent = agent();
    remote.cut();
    store(agent.call(), "a");
    store(agent.call(), "b");
    agent.flush();

    assertThat(agent.flush()).containsExactly("2 results are not uploaded: cut");
    remote.mend();
    assertThat(agent.flush()).isEmpty();
    assertThat(remote.store.present(List.of(key("a"), key("b")))).hasSize(2);
  }

  @Test
  void aRefusalIsFinalAndIsToldOnce() throws Exception {
    Agent agent = agent();
    remote.refusesWrites = Kind.FORBIDDEN;
    store(agent.call(), "a");
    agent.call().sideRecords().keep(SideRecord.SCAN_HINT, bytes("unit"), bytes("hint"));

    assertThat(agent.flush()).containsExactly("1 result is not uploaded: refused");
    remote.refusesWrites = null;
    assertThat(agent.flush()).isEmpty();
    assertThat(remote.store.present(List.of(key("a")))).isEmpty();
  }

  private static RemoteSettings storage(String... variables) {
    return RemoteSettings.of(settings(variables));
  }

  /** Its result "a" is left behind by an outage. */
  private Agent jobInOutage(RemoteSettings settings, Optional<String> scope) throws Exception {
    TestRemote line = remote.anotherLine();
    line.scope = scope;
    line.cut();
    Agent job = nextJob(agent(), settings, line);
    store(job.call(), "a");
    assertThat(job.flush()).containsExactly("1 result is not uploaded: cut");
    return job;
  }

  private boolean sendsIt(Agent next, Policy policy) throws Exception {
    next.call(policy);
    assertThat(next.flush()).isEmpty();
    return !remote.store.present(List.of(key("a"))).isEmpty();
  }

  @Test
  void theNextAgentSendsWhatWasLeftUnlessItsCallerIsReadOnly() throws Exception {
    Agent next = nextAgent(jobInOutage(server("t"), Optional.empty()), server("t"), remote);

    assertThat(sendsIt(next, REMOTE_READ_ONLY)).isFalse();
    assertThat(sendsIt(next, READ_ONLY)).isFalse();
    assertThat(sendsIt(next, Policy.DEFAULT)).isTrue();
    assertThat(next.count(Counter.UPLOADS)).isOne();
    next.session().uploads.takeOver();
    assertThat(next.directory().resolve(Backlog.FOLDER)).isEmptyDirectory();
  }

  @Test
  void anotherTokenSendsItOnlyIntoTheSameScope() throws Exception {
    Agent job = jobInOutage(server("old"), Optional.of("pr"));

    assertThat(sendsIt(nextJob(job, server("reader"), remote), Policy.DEFAULT)).isFalse();
    remote.scope = Optional.of("main");
    assertThat(sendsIt(nextJob(job, server("main"), remote), Policy.DEFAULT)).isFalse();
    remote.scope = Optional.of("pr");
    assertThat(sendsIt(nextJob(job, server("new"), remote), Policy.DEFAULT)).isTrue();
  }

  @Test
  void aTokenWhoseScopeWasNeverToldLeavesNothingToOthers() throws Exception {
    Agent job = jobInOutage(server("old"), Optional.empty());
    remote.scope = Optional.of("main");

    assertThat(sendsIt(nextAgent(job, server("new"), remote), Policy.DEFAULT)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "ONCE_REMOTE=s3://bucket/p AWS_SESSION_TOKEN=1, ONCE_REMOTE=s3://bucket/p AWS_SESSION_TOKEN=2, true",
    "ONCE_REMOTE=s3://bucket/p, ONCE_REMOTE=s3://bucket/q, false",
    "ONCE_REMOTE=s3://bucket/p, ONCE_REMOTE=s3://bucket/p AWS_ENDPOINT_URL=http://localhost, false",
    "ONCE_REMOTE=s3://bucket/p, ONCE_REMOTE=s3://bucket/p ONCE_S3_ENDPOINT=http://localhost, false",
    "ONCE_REMOTE=http://u:1@localhost, ONCE_REMOTE=http://u:2@localhost, true",
    "ONCE_REMOTE=http://u:1@localhost, ONCE_REMOTE=http://v:1@localhost, false",
    "ONCE_REMOTE=http://u:once_1@localhost, ONCE_REMOTE=http://u:once_2@localhost, false",
    "ONCE_REMOTE=http://localhost, ONCE_REMOTE=http://localhost ONCE_TOKEN=1, false",
    "ONCE_REMOTE=reapi://localhost ONCE_TOKEN=1, ONCE_REMOTE=reapi://localhost ONCE_TOKEN=2, true",
    "ONCE_REMOTE=reapi://localhost ONCE_TOKEN=once_1, ONCE_REMOTE=reapi://localhost ONCE_TOKEN=once_2, false",
    "ONCE_REMOTE=reapi://localhost ONCE_REMOTE_HEADERS=x-key:1, ONCE_REMOTE=reapi://localhost ONCE_REMOTE_HEADERS=x-key:2, false",
    "ONCE_REMOTE=grpc://localhost:1, ONCE_REMOTE=grpc://localhost:1 ONCE_NAMESPACE=n, false",
    "ONCE_REMOTE=grpc://localhost:1, ONCE_REMOTE=grpc://localhost:2, false",
  })
  void onlyTheSameAddressAndLoginMakeTheSameTarget(String one, String other, boolean same) {
    assertThat(settings(other.split(" ")).errors()).isEmpty();
    assertThat(Target.of(storage(one.split(" "))).equals(Target.of(storage(other.split(" ")))))
        .isEqualTo(same);
  }

  @ParameterizedTest
  @CsvSource({
    "UNAUTHENTICATED, true, true",
    "UNAUTHENTICATED, false, false",
    "FORBIDDEN, true, false",
    "FORBIDDEN, false, false"
  })
  void resultsOutlastCredentialsThatExpireButNotThoseThatMayOnlyRead(
      Kind refusal, boolean refusesReads, boolean kept) throws Exception {
    String url = "ONCE_REMOTE=http://localhost";
    TestRemote line = remote.anotherLine();
    line.refusesWrites = refusal;
    line.refusesReads = refusesReads;
    Agent job = nextJob(agent(), storage(url, "ONCE_TOKEN=old-secret"), line);
    store(job.call(), "a");
    assertThat(job.flush()).containsExactly("1 result is not uploaded: refused");
    try (Stream<Path> files = Files.walk(job.directory().resolve(Backlog.FOLDER))) {
      assertThat(files)
          .noneMatch(file -> file.toString().contains("secret"))
          .allMatch(file -> Files.isDirectory(file) || file.toFile().length() == 0);
    }
    TestRemote reader = remote.anotherLine();
    reader.refusesWrites = Kind.FORBIDDEN;

    assertThat(sendsIt(nextJob(job, storage(url, "ONCE_TOKEN=r"), reader), Policy.DEFAULT))
        .isFalse();
    assertThat(sendsIt(nextJob(job, storage(url, "ONCE_TOKEN=new"), remote), Policy.DEFAULT))
        .isEqualTo(kept);
  }

  @Test
  void aFlushNeedsNoThreadAndSendsMoreThanMemoryHolds() throws Exception {
    Agent agent = agent();
    List<Key> keys = new ArrayList<>();
    Executor none =
        task -> {
          throw new RejectedExecutionException();
        };
    try (Uploads uploads =
        new Uploads(
            remote, agent.local(), agent.backlog(), Target.of(server("")), none, 3, new Speed())) {
      for (int i = 0; i < 10; i++) {
        store(agent.call(REMOTE_READ_ONLY), "r" + i);
        keys.add(key("r" + i));
        uploads.upload(List.of(keys.get(i)));
      }
      assertThat(uploads.countUploads()).isEqualTo(10);
      uploads.await();
      assertThat(uploads.countUploads()).isZero();
    }
    assertThat(remote.store.present(keys)).hasSize(10);
    assertThat(agent.count(Counter.UPLOADS)).isEqualTo(10);
  }

  @Test
  void aResultThatWasEvictedBeforeItsTurnIsReported() throws Exception {
    threadless = true;
    Agent agent = agent();
    store(agent.call(), "a");
    agent.local().remove(key("a"));

    assertThat(agent.flush()).singleElement().asString().contains("evicted");
  }

  @Test
  void closingGivesARemoteThatWasDownOneMoreTry() throws Exception {
    Agent agent = agent();
    remote.cut();
    store(agent.call(), "a");
    agent.flush();
    store(agent.call(), "b");
    remote.mend();
    Flush.ofAll(List.of(agent.session())).awaitAtMost(Duration.ofMinutes(1));

    assertThat(remote.store.present(List.of(key("a"), key("b")))).hasSize(2);
  }

  @Test
  void aFlushTriesOnlyItsOwnJobsRemote() throws Exception {
    remote.cut();
    Agent agent = agent("job");
    store(agent.call(Policy.DEFAULT, new Caller("run", "", "/work/a")), "a");
    agent.session().uploads.await();
    List<RemoteSession> sessions = List.of(agent.session());
    Optional<RemoteSettings> unset = Optional.of(storage());

    for (Flush other :
        List.of(
            Flush.of(sessions, NAMELESS, Optional.empty()),
            Flush.of(sessions, NAMELESS, Optional.of(server("other"))),
            Flush.of(sessions, new Caller("", "", "/elsewhere"), unset),
            Flush.of(sessions, new Caller("other", "", "/work/a"), unset))) {
      assertThat(other.await()).isEmpty();
    }
    assertThat(remote.retries).hasValue(0);
    for (Flush own :
        List.of(
            Flush.of(sessions, new Caller("", "", "/elsewhere"), Optional.of(server("job"))),
            Flush.of(sessions, new Caller("run", "", "/elsewhere"), Optional.empty()),
            Flush.of(sessions, NAMELESS, unset))) {
      assertThat(own.await()).containsExactly("1 result is not uploaded: cut");
    }
    assertThat(remote.retries).hasValue(3);
  }
}
