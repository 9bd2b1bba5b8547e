package dev.once.server.bucket;

import static dev.once.core.store.Results.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.core.store.ManualClock;
import dev.once.core.store.Micros;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Upload;
import dev.once.proto.v1.ByteStrings;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;
import dev.once.server.dashboard.BuildStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Servers that share a bucket. */
class DeletionsTest {
  private static final Key GOOD = key("good");
  private static final Key BAD = key("bad").in(new Area("", "", "pr"));
  private static final Duration PERIOD = Duration.ofSeconds(5);

  /** What release 0.3.0 wrote for a purge of the scope "pr". */
  private static final String OLD_NAME =
      "9b2c2e8879027d636d09f377f4e912f484bb1ef951bac37f7acc25b2f8b95352";

  private static final ByteString OLD_LIST =
      ByteString.fromHex(
          "6f6e6365310a28f0c3f4f831c64fa778e69b4dc57972591a6fbcd4f0bee13b1f4bdf37d7b814e26275"
              + "636b65742020122a0a28080112240a20ace9983484ab8b67376ef4b3c75f1a6edc083701a4fbb617b4"
              + "aed98110c296c1100f1a1828b52ffd200f7900000a0d1202707228e3debadbc8fd9803b76a54e9");

  private final Map<String, ByteString> objects = new ConcurrentHashMap<>();
  private final ManualClock clock = new ManualClock();
  private final List<RocksStore> disks = new ArrayList<>();
  @TempDir Path root;

  @AfterEach
  void stop() {
    disks.forEach(RocksStore::close);
  }

  private final class Server {
    final TestStorage storage = new TestStorage(objects);
    final Path directory = root.resolve("server" + disks.size());
    final RocksStore disk = new RocksStore(directory, 100 << 20, Results.UNHEARD);
    Deletions deletions;
    Store tier;

    Server() throws IOException {
      disks.add(disk);
      restart();
    }

    /** Forgets all that is not on the disk. */
    void restart() throws IOException {
      deletions = new Deletions(storage.bucket, disk, directory, clock, TestStorage.LOG);
      tier = new BucketTier(disk, storage.bucket, deletions, (key, written) -> {});
      refresh();
    }

    void refresh() {
      try {
        deletions.refresh();
      } catch (IOException e) {
        // A server tries again later.
      }
    }

    /** With a refusal, which has no breaker's pause follow it. */
    void cutOff() {
      storage.beforeRequest =
          () -> {
            throw new StoreException(StoreException.Kind.FORBIDDEN, "cut off");
          };
    }

    void reconnect() {
      storage.beforeRequest = () -> {};
    }

    void purge(PurgeRule.Builder target) throws IOException {
      PurgeRule rule = target.setUntilMicros(Micros.now()).build();
      disk.purge(rule);
      deletions.purges.record(rule);
    }

    boolean serves(Key key) throws IOException {
      return Results.get(tier, key) != null;
    }

    boolean holds(Key key) throws IOException {
      return disk.asReplica().peek(key).isPresent();
    }
  }

  private void putInBucket(Key key, long writtenMicros) throws IOException {
    Origin.Builder origin = Origin.newBuilder().setWrittenMicros(writtenMicros).setWriter("ci");
    new TestStorage(objects)
        .bucket.write(
            store -> {
              try (Upload upload =
                  store.put(List.of(key), Entry.newBuilder().setOrigin(origin).build())) {
                upload.commit();
              }
              return true;
            });
  }

  /** A server that has both entries on its disk, from the bucket. */
  private Server filled() throws IOException {
    Server server = new Server();
    for (Key key : List.of(GOOD, BAD)) {
      putInBucket(key, 1);
      assertThat(server.serves(key)).isTrue();
    }
    return server;
  }

  private static PurgeRule.Builder scope() {
    return PurgeRule.newBuilder().setScope("pr");
  }

  /** Purges the bad entry, and returns the names of the objects that this has written. */
  private List<String> purgeOn(Server server) throws IOException {
    Map<String, ByteString> before = Map.copyOf(objects);
    server.purge(scope());
    return objects.keySet().stream().filter(name -> !before.containsKey(name)).toList();
  }

  private void assertOnlyBadIsGone(Server server) throws IOException {
    assertThat(server.serves(BAD)).isFalse();
    assertThat(server.serves(GOOD)).isTrue();
    assertThat(server.deletions.problem()).isEmpty();
  }

  @Test
  void everyKindOfPurgeReachesAnotherServersDisk() throws IOException {
    Server one = new Server();
    Server two = new Server();
    for (PurgeRule.Builder rule :
        List.of(
            scope(),
            PurgeRule.newBuilder().setDigest(BAD.digest()),
            PurgeRule.newBuilder().addWriters("ci"))) {
      putInBucket(BAD, Micros.now());
      assertThat(two.serves(BAD)).as("written after the last purge").isTrue();
      one.purge(rule);
      clock.advance(PERIOD);
      two.refresh();
      assertThat(two.serves(BAD)).isFalse();
      assertThat(two.tier.present(List.of(BAD))).isEmpty();
      two.deletions.purges.sweep(two.disk);
      assertThat(two.holds(BAD)).isFalse();
    }
  }

  @Test
  void aServerThatWasDownObeysAtOnceAndRemembersWithoutTheBucket() throws IOException {
    Server away = filled();
    purgeOn(new Server());
    away.restart();
    assertOnlyBadIsGone(away);

    away.cutOff();
    away.restart();
    assertThat(away.serves(BAD)).isFalse();
    away.deletions.purges.sweep(away.disk);
    assertThat(away.holds(BAD)).isFalse();
    assertThat(away.serves(GOOD)).isTrue();
  }

  @Test
  void aServerThatWasCutOffTakesNothingFromTheBucketUntilItHasCaughtUp() throws IOException {
    Server away = new Server();
    purgeOn(filled());
    clock.advance(Duration.ofMinutes(1));
    assertThat(away.serves(BAD)).isFalse();
    away.refresh();
    assertOnlyBadIsGone(away);
  }

  @Test
  void aPurgeThatTheBucketMissedFailsAndIsRecordedAfterARestart() throws IOException {
    Server server = filled();
    server.cutOff();
    assertThatThrownBy(() -> server.purge(scope())).hasMessage("cut off");
    server.reconnect();
    server.restart();
    assertOnlyBadIsGone(new Server());
  }

  @Test
  void aRemovalReachesOtherDisksAndSparesALaterWrite() throws IOException {
    Server two = filled();
    new Server().tier.remove(List.of(BAD));
    assertThat(two.storage.bucket.lookUp(List.of(BAD))).isEmpty();
    clock.advance(PERIOD);
    two.refresh();
    assertOnlyBadIsGone(two);
    assertThat(two.holds(BAD)).isFalse();

    putInBucket(BAD, Micros.now());
    assertThat(two.serves(BAD)).isTrue();
    two.restart();
    assertThat(two.holds(BAD)).isTrue();
  }

  @Test
  void aRemovalThatTheBucketMissedFailsAndIsRecordedLater() throws IOException {
    Server one = filled();
    one.cutOff();
    assertThatThrownBy(() -> one.tier.remove(List.of(BAD))).hasMessageContaining("not recorded");
    one.reconnect();
    clock.advance(PERIOD);
    one.refresh();
    assertOnlyBadIsGone(new Server());
  }

  @Test
  void noOneObjectIsNeeded() throws IOException {
    Server server = filled();
    List<String> names = purgeOn(server);
    Map<String, ByteString> intact = Map.copyOf(objects);
    List<UnaryOperator<ByteString>> faults =
        List.of(
            content -> null,
            content -> ByteString.EMPTY,
            content -> content.substring(0, content.size() / 2),
            content -> content.substring(0, 9).concat(content.substring(10)));
    for (String name : names) {
      for (UnaryOperator<ByteString> fault : faults) {
        objects.putAll(intact);
        objects.compute(name, (unused, content) -> fault.apply(content));
        Files.deleteIfExists(server.directory.resolve("purges-1"));
        server.restart();
        assertOnlyBadIsGone(server);
      }
    }
  }

  @Test
  void noOneObjectIsNeededOnceOldSlotsHaveExpired() throws IOException {
    Server server = filled();
    List<String> names = purgeOn(server);
    Map<String, ByteString> first = Map.copyOf(objects);
    server.purge(PurgeRule.newBuilder().setScope("other"));
    names.forEach(name -> objects.remove(name, first.get(name)));
    Map<String, ByteString> intact = Map.copyOf(objects);
    assertThat(names.stream().filter(intact::containsKey)).hasSize(2);
    for (String name : names) {
      objects.putAll(intact);
      objects.replace(name, ByteString.EMPTY);
      Files.delete(server.directory.resolve("purges-1"));
      server.restart();
      assertOnlyBadIsGone(server);
    }
  }

  @Test
  void aServerMendsFromItsDiskWhatTheBucketHasLost() throws IOException {
    Server keeper = filled();
    List<String> names = purgeOn(keeper);
    names.forEach(objects::remove);
    keeper.restart();
    assertOnlyBadIsGone(new Server());

    names.forEach(name -> objects.put(name, ByteString.EMPTY));
    Server waiting = new Server();
    assertThat(waiting.serves(BAD)).isFalse();
    assertThat(waiting.deletions.problem()).contains("the list of purges is damaged");
    keeper.restart();
    clock.advance(SharedPurges.MENDING_TIME);
    waiting.refresh();
    assertOnlyBadIsGone(waiting);
  }

  @Test
  void whatNobodyCanMendGivesWayToAPurgeOfEverything() throws IOException {
    Server away = filled();
    purgeOn(new Server()).forEach(name -> objects.put(name, ByteString.EMPTY));
    away.restart();
    assertThat(away.serves(BAD)).isFalse();
    assertThatThrownBy(() -> away.purge(PurgeRule.newBuilder().setScope("other")))
        .hasMessageContaining("damaged");
    away.deletions.purges.sweep(away.disk);
    assertThat(away.holds(GOOD)).as("while it may yet be mended").isTrue();

    clock.advance(SharedPurges.MENDING_TIME);
    away.refresh();
    assertStartsAfresh(away);
    assertThat(TestStorage.LOGGED.toString()).contains("the bucket is in use again");
  }

  private void assertStartsAfresh(Server finder) throws IOException {
    putInBucket(key("new"), Micros.now());
    for (Server server : List.of(finder, new Server())) {
      assertThat(server.tier.present(List.of(GOOD, BAD, key("new")))).containsOnly(key("new"));
    }
  }

  @Test
  void aDamagedFileIsPassedOver() throws IOException {
    Server server = filled();
    purgeOn(server);
    Files.writeString(server.directory.resolve("purges-1"), "short");
    server.restart();
    assertOnlyBadIsGone(server);
  }

  @Test
  void theListOfRelease030IsObeyedAndKeptSafe() throws IOException {
    Server server = filled();
    objects.put(OLD_NAME, OLD_LIST);
    server.restart();
    assertOnlyBadIsGone(server);
    objects.remove(OLD_NAME);
    assertOnlyBadIsGone(new Server());
  }

  @Test
  void release030FindsNewPurgesEvenIfItHasOverwrittenThem() throws IOException {
    Server server = new Server();
    server.purge(PurgeRule.newBuilder().setScope("new"));
    assertThat(scopesAs030ReadsThem()).containsOnly("new");
    objects.put(OLD_NAME, OLD_LIST);
    clock.advance(PERIOD);
    server.refresh();
    assertThat(scopesAs030ReadsThem()).containsOnly("new", "pr");
  }

  private List<String> scopesAs030ReadsThem() throws IOException {
    List<Key> key = List.of(key("purges").in(new Area("bucket", "", "")));
    ByteString content =
        new TestStorage(objects)
            .bucket
            .read(store -> store.read(key, found -> Blobs.read(found, 1 << 20)))
            .orElseThrow();
    List<String> scopes = new ArrayList<>();
    for (ByteString rule : ByteStrings.parseFrom(content).getItemsList()) {
      scopes.add(PurgeRule.parseFrom(rule).getScope());
    }
    return scopes;
  }

  @Test
  void aDamagedListOfRelease030GivesWayTooButStillKeepsThatReleaseOut() throws IOException {
    Server server = filled();
    objects.put(OLD_NAME, OLD_LIST.substring(1));
    server.restart();
    clock.advance(SharedPurges.MENDING_TIME);
    server.refresh();
    assertStartsAfresh(server);
    assertThatThrownBy(this::scopesAs030ReadsThem).hasMessageContaining("not one of Once's");
  }

  @Test
  void theBuildsOfRelease030AreListedAfterNewOnes() throws IOException {
    Area summaries = new Area(BuildStore.SUMMARIES, "", "");
    Key old = key("old").in(summaries);
    Key recent = key("recent").in(summaries);
    Bucket bucket = new TestStorage(objects).bucket;
    byte[] list = ByteStrings.newBuilder().addItems(old.bytes()).build().toByteArray();
    bucket.write(store -> Blobs.put(store, key("builds").in(new Area("bucket", "", "")), list));
    BuildIndex index = new BuildIndex(bucket);
    index.note(recent);
    index.save();
    assertThat(new BuildIndex(bucket).read()).containsExactly(recent, old);
  }
}
