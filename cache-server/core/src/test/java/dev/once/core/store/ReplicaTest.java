package dev.once.core.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Futures;
import com.google.protobuf.ByteString;
import dev.once.proto.v1.Origin;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplicaTest {
  private static final Key KEY = Results.key("a");

  @TempDir Path directory;
  private final ManualClock clock = new ManualClock();
  private RocksStore disk;
  private Replica replica;

  @BeforeEach
  void open() throws IOException {
    disk = new RocksStore(directory, 100 << 20, Results.UNHEARD, name -> clock);
    replica = disk.asReplica();
  }

  @AfterEach
  void close() {
    disk.close();
  }

  private void put(Key key, int content, Origin.Builder origin) throws IOException {
    byte[] bytes = {(byte) content};
    try (Upload upload =
        replica.put(List.of(key), Results.entry(bytes).toBuilder().setOrigin(origin).build())) {
      upload.add(Chunks.pack(bytes));
      upload.commit();
    }
  }

  private List<Key> inOrderOfUse() throws IOException {
    return replica.page(ByteString.EMPTY).holdings().stream().map(Replica.Holding::key).toList();
  }

  @Test
  void theLatestWriteStandsWhateverTheOrder() throws IOException {
    put(KEY, 2, Origin.newBuilder().setWrittenMicros(20));
    put(KEY, 1, Origin.newBuilder().setWrittenMicros(10));
    assertThat(Results.get(replica, KEY)).containsExactly(2);

    put(KEY, 0, Origin.newBuilder().setWrittenMicros(30).setRemoved(true));
    put(KEY, 2, Origin.newBuilder().setWrittenMicros(20));
    assertThat(Results.get(replica, KEY)).isNull();
    assertThat(replica.wants(KEY, 20, Micros.now())).isFalse();
    assertThat(replica.wants(KEY, 40, Micros.now())).isTrue();
  }

  @Test
  void repairDoesNotFightEviction() throws IOException {
    long longAgo = Micros.now() - TimeUnit.DAYS.toMicros(2);
    put(Results.key("fresh"), 1, Origin.newBuilder());
    put(KEY, 2, Origin.newBuilder().setLastUseMicros(longAgo));
    assertThat(inOrderOfUse()).containsExactly(KEY, Results.key("fresh"));

    disk.setMaxAge(Duration.ofDays(1));
    clock.advance(Duration.ofSeconds(1));
    assertThat(inOrderOfUse()).doesNotContain(KEY);
    assertThat(replica.wants(KEY, 0, longAgo)).isFalse();
    assertThat(replica.wants(KEY, 0, Micros.now())).isTrue();
  }

  /** An evicted entry leaves the database a moment before its tenant's account says so. */
  @Test
  void repairDeclinesAnEntryEvenWhileItIsBeingEvicted() throws IOException {
    long longAgo = Micros.now() - TimeUnit.DAYS.toMicros(2);
    put(Results.key("fresh"), 1, Origin.newBuilder());
    Ledger ledger = replica.ledger;
    for (long lastUse = longAgo; lastUse < longAgo + 300; lastUse++) {
      put(KEY, 1, Origin.newBuilder().setLastUseMicros(lastUse));
      FutureTask<Long> eviction =
          new FutureTask<>(
              () -> ledger.evict(Set.of(Tenant.of(KEY)), Long.MAX_VALUE, longAgo + 300));
      new Thread(eviction).start();
      while (!eviction.isDone()) {
        assertThat(replica.wants(KEY, 0, lastUse)).isFalse();
      }
      assertThat(Futures.getUnchecked(eviction)).isPositive();
    }
  }
}
