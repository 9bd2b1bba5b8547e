package dev.once.agent.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.MoreExecutors;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.local.LocalStore;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.core.store.ManualClock;
import dev.once.core.store.Sha256;
import dev.once.core.store.StoreEvents;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Agents with local stores of their own, and one remote. */
abstract class Agents {
  static final Policy READ_ONLY = new Policy(false, true, false, false);
  static final Policy REMOTE_READ_ONLY = new Policy(false, false, true, false);
  static final Policy RECACHE = new Policy(true, false, false, false);
  static final Policy SHARE_KEYS = new Policy(false, false, false, true);

  final ManualClock clock = new ManualClock();
  @TempDir Path folder;
  TestRemote remote;
  private final List<Agent> started = new ArrayList<>();

  record Agent(LocalTier local, RemoteSession session) {
    CallCache call() {
      return call(Policy.DEFAULT);
    }

    CallCache call(Policy policy) {
      return new CallCache(local, Optional.of(session), policy, 0);
    }

    long count(Counter counter) {
      return local.journal().counters().get(counter);
    }
  }

  @BeforeEach
  void openRemote() throws IOException {
    remote = new TestRemote(folder.resolve("remote"));
  }

  /** It fetches ahead on the caller's thread, so that a test need not wait. */
  Agent agent(String... secrets) throws IOException {
    Path directory = Files.createTempDirectory(folder, "agent");
    FileChannel lock =
        FileChannel.open(
            directory.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    LocalTier local =
        new LocalTier(
            new LocalStore(directory, lock, new StoreEvents() {}),
            Area.DEFAULT,
            new Journal(Counters.inMemory(), null));
    Agent agent =
        new Agent(
            local,
            new RemoteSession(
                listener -> remote,
                List.of(secrets),
                local,
                MoreExecutors.newDirectExecutorService(),
                clock));
    agent.session().ahead.noteEmpty();
    started.add(agent);
    return agent;
  }

  @AfterEach
  void closeAll() throws InterruptedException {
    for (Agent agent : started) {
      agent.session().uploads.flush();
      agent.session().close();
      agent.local().store().close();
    }
    remote.store.close();
  }

  static ByteString bytes(String text) {
    return ByteString.copyFromUtf8(text);
  }

  static Key key(String name) {
    return Key.of(Sha256.of(name.getBytes(UTF_8)));
  }

  static void store(CallCache cache, String name) throws IOException {
    cache
        .tiers()
        .store(
            List.of(key(name)),
            (store, keys) -> Blobs.put(store, keys.get(0), name.getBytes(UTF_8)));
  }

  /**
   * Says where the result came from, and checks that it is the one that was stored as {@code
   * content}.
   */
  static String fetch(CallCache cache, String name, String content) {
    return cache
        .tiers()
        .fetch(
            List.of(key("other"), key(name)),
            download -> assertThat(Blobs.read(download, 100).toStringUtf8()).isEqualTo(content))
        .map(cache.progress()::noteHit)
        .map(hit -> hit.remote() ? "remote" : "local")
        .orElse("miss");
  }

  static String fetch(CallCache cache, String name) {
    return fetch(cache, name, name);
  }
}
