package dev.once.core.store;

import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static dev.once.core.store.Results.put;
import static dev.once.core.store.Results.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.TenantUse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;

class RocksStoreProperties {
  @Property(tries = 10, seed = "1")
  void behavesAsAMapThroughReopeningAndClearing(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    Path directory = Files.createTempDirectory(Path.of("target"), "store");
    Map<Key, byte[]> model = new HashMap<>();
    for (int life = 0; life < 3; life++) {
      try (RocksStore store = new RocksStore(directory, 1L << 30, Results.UNHEARD)) {
        for (int step = 0; step < 60; step++) {
          Key key = key(random.nextInt(12));
          assertThat(get(store, key)).isEqualTo(model.get(key));
          if (random.nextInt(50) == 0) {
            store.clear();
            model.clear();
          } else if (random.nextInt(8) == 0) {
            store.remove(List.of(key));
            model.remove(key);
          } else if (random.nextInt(8) == 0) {
            Results.abandon(store, randomBytes(random.nextInt(3), 1 << 19), key);
          } else if (random.nextBoolean()) {
            // Few contents, so that entries share chunks.
            model.put(
                key,
                randomBytes(
                    random.nextInt(3), 1 << (random.nextBoolean() ? 19 : random.nextInt(14))));
            put(store, model.get(key), key);
          }
        }
      }
    }
  }

  @Property(tries = 5, seed = "1")
  void accountsAddUpAndQuotasHoldThroughReopening(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    Path directory = Files.createTempDirectory(Path.of("target"), "store");
    for (int life = 0; life < 2; life++) {
      try (RocksStore disk = new RocksStore(directory, 1L << 30, Results.UNHEARD)) {
        Quotas quotas =
            disk.quotas(new Quotas.Limit(90_000, false), new Quotas.Limit(50_000, false));
        for (int step = 0; step < 200; step++) {
          Key key =
              key(random.nextInt(30))
                  .in(new Area("", "n".repeat(random.nextInt(2)), "s".repeat(random.nextInt(3))));
          if (random.nextInt(6) == 0) {
            disk.remove(List.of(key));
          } else {
            byte[] content = randomBytes(random.nextInt(20), 1 << random.nextInt(15));
            put(quotas.limit(disk), content, key);
            // A scope may have to give way to the rest of its namespace at once.
            assertThat(get(disk, key))
                .isIn(
                    content,
                    key.area().scope().isEmpty() || key.area().namespace().isEmpty()
                        ? content
                        : null);
          }
          assertThat(quotas.fullestShare()).isLessThanOrEqualTo(1);
          assertThat(quotas.uses().stream().mapToLong(TenantUse::getBytes).sum())
              .isEqualTo(disk.fill().liveBytes());
        }
      }
    }
  }

  @Property(tries = 200, seed = "1")
  void theCeilingIsTheHighestThatFits(
      @ForAll List<@LongRange(max = 1000) Long> sizes, @ForAll @LongRange(max = 20_000) long room) {
    long ceiling = FairShares.ceiling(sizes, room);
    assertThat(sizes.stream().mapToLong(size -> Math.min(size, ceiling)).sum())
        .isLessThanOrEqualTo(room);
    if (ceiling != Long.MAX_VALUE) {
      assertThat(sizes.stream().mapToLong(size -> Math.min(size, ceiling + 1)).sum())
          .isGreaterThan(room);
    }
  }

  @Property(tries = 200, seed = "1")
  void aSealNoticesAnyBitAndAnotherName(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    byte[] content = randomBytes(seed, 1 + random.nextInt(300));
    ChunkId id = Chunks.identify(content);
    byte[] stored = ChunkChecksum.append(id, Chunks.pack(content)).toByteArray();
    assertThat(ChunkChecksum.verify(id, stored)).contains(Chunks.pack(content));
    assertThat(Chunks.unpack(id, ByteString.copyFrom(stored))).isEqualTo(content);
    assertThat(ChunkChecksum.verify(Chunks.identify(new byte[0]), stored)).isEmpty();
    stored[random.nextInt(stored.length)] ^= (byte) (1 << random.nextInt(8));
    assertThat(ChunkChecksum.verify(id, stored)).isEmpty();
  }
}
