package dev.once.core.store;

import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static dev.once.core.store.Results.put;
import static dev.once.core.store.Results.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;
import dev.once.proto.v1.TenantUse;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What one namespace or scope does must not show in another. */
class TenantsIT {
  private static final long LIMIT = 100 << 20;
  private static final int MIB = 1 << 20;
  private static final Tenant MAIN = Tenant.DEFAULT;
  private static final Tenant PULL = new Tenant("", "pr");
  private static final Tenant OTHER = new Tenant("other", "");

  @TempDir Path directory;
  private RocksStore disk;
  private int seed;

  @BeforeEach
  void open() throws IOException {
    disk = new RocksStore(directory, LIMIT, Results.UNHEARD);
    disk.protectTenantsFor(Duration.ofDays(1));
  }

  @AfterEach
  void close() {
    disk.close();
  }

  private Quotas quotas(String ofNamespace, String ofScope) {
    return disk.quotas(
        Quotas.Limit.parse(ofNamespace).orElseThrow(), Quotas.Limit.parse(ofScope).orElseThrow());
  }

  private static Key keyOf(Tenant tenant, Object name) {
    return key(name).in(tenant.area());
  }

  private List<Key> write(Store store, Tenant tenant, int mebibytes) throws IOException {
    List<Key> keys = new ArrayList<>();
    while (keys.size() < mebibytes) {
      keys.add(keyOf(tenant, ++seed));
      put(store, randomBytes(seed, MIB), keyOf(tenant, seed));
    }
    return keys;
  }

  private Map<Tenant, Long> sizes() {
    return quotas("100%", "100%").uses().stream()
        .collect(
            Collectors.toMap(
                use -> new Tenant(use.getNamespace(), use.getScope()), TenantUse::getBytes));
  }

  @Test
  void aScopeOverItsQuotaLosesItsOwnOldest() throws IOException {
    Quotas quotas = quotas("100%", "10M");
    Store store = quotas.limit(disk);
    List<Key> trusted = write(store, MAIN, 5);
    List<Key> scoped = write(store, PULL, 30);

    assertThat(disk.present(trusted)).hasSize(5);
    assertThat(disk.present(scoped))
        .isSubsetOf(scoped.subList(20, 30))
        .containsAll(scoped.subList(23, 30));
    assertThat(quotas.evictedBytes()).isBetween(20L * MIB, 23L * MIB);
    assertThat(quotas.fullestShare()).isBetween(0.7, 1.0);
    assertThatThrownBy(() -> put(store, randomBytes(0, 6 * MIB), keyOf(PULL, "large")))
        .isInstanceOf(StoreException.class)
        .hasMessage(
            "the result is larger than half of the quota of the scope pr, which is 10.0 MiB");
  }

  @Test
  void aNamespacesQuotaCoversItsScopesAndSparesItsTrustedResults() throws IOException {
    Store store = quotas("20%", "100%").limit(disk);
    List<Key> kept = new ArrayList<>(write(store, MAIN, 25));
    kept.addAll(write(store, OTHER, 10));
    write(store, new Tenant("other", "pr"), 25);

    assertThat(disk.present(kept)).hasSameSizeAs(kept);
    assertThat(sizes().get(new Tenant("other", "pr"))).isBetween(6L * MIB, 10L * MIB);
  }

  /** No quota is in force, and what is kept is the oldest in the store. */
  @Test
  void aFullStoreEvictsFromThoseWhoHoldMost() throws IOException {
    Tenant smallPull = new Tenant("", "small");
    List<Key> kept = new ArrayList<>(write(disk, MAIN, 20));
    kept.addAll(write(disk, smallPull, 2));
    kept.addAll(write(disk, new Tenant("quiet", ""), 4));
    List<Key> flood = new ArrayList<>();
    for (int round = 0; round < 10; round++) {
      flood.addAll(write(disk, OTHER, 6));
      for (int scope = 0; scope < 3; scope++) {
        flood.addAll(write(disk, new Tenant("", "pr" + scope), 3));
      }
    }

    assertThat(disk.present(kept)).hasSameSizeAs(kept);
    assertThat(disk.present(flood)).hasSizeLessThan(85);
  }

  @Test
  void whatHasLongGoneUnusedIsNotProtected() throws IOException {
    disk.protectTenantsFor(Duration.ofMillis(1));
    List<Key> abandoned = write(disk, OTHER, 2);
    write(disk, MAIN, 130);
    assertThat(disk.present(abandoned)).isEmpty();
  }

  private static ByteString frameWithWindow(byte[] content, int windowLog) {
    int block = content.length << 3 | 1;
    byte[] head = {
      0x28,
      (byte) 0xb5,
      0x2f,
      (byte) 0xfd,
      0,
      (byte) ((windowLog - 10) << 3),
      (byte) block,
      (byte) (block >> 8),
      (byte) (block >> 16)
    };
    return ByteString.copyFrom(head).concat(ByteString.copyFrom(content));
  }

  private ByteString storedAfterSending(Key key, byte[] content, ByteString frame)
      throws IOException {
    try (Upload upload = disk.put(List.of(key), Results.entry(content))) {
      upload.add(frame);
      upload.commit();
    }
    return disk.read(List.of(key), Download::nextChunk).orElseThrow();
  }

  @Test
  void tenantsShareNoChunk() throws IOException {
    byte[] content = randomBytes(1, 5000);
    put(disk, content, keyOf(MAIN, "a"));
    ByteString unusual = frameWithWindow(content, 20);
    for (Tenant tenant : List.of(PULL, OTHER)) {
      assertThat(storedAfterSending(keyOf(tenant, "a"), content, unusual)).isEqualTo(unusual);
      assertThat(disk.read(List.of(keyOf(MAIN, "a")), Download::nextChunk))
          .contains(Chunks.pack(content));
    }
  }

  @Test
  void aFrameThatSomeDecodersRefuseIsPackedAnew() throws IOException {
    byte[] content = randomBytes(1, 5000);
    ByteString usual = Chunks.pack(content);
    for (ByteString odd :
        List.of(frameWithWindow(content, 30), usual.concat(frameWithWindow(new byte[0], 30)))) {
      assertThat(storedAfterSending(key("a"), content, odd)).isEqualTo(usual);
    }
  }

  @Test
  void aPurgeCoversAnUploadThatBeganBeforeIt() throws IOException {
    Entry early =
        Entry.newBuilder().setOrigin(Origin.newBuilder().setWrittenMicros(Micros.now())).build();
    try (Upload upload = disk.put(List.of(keyOf(PULL, "a")), early)) {
      disk.purge(PurgeRule.newBuilder().setScope("pr").setUntilMicros(Micros.now()).build());
      assertThatThrownBy(upload::commit).hasMessageContaining("purged while it was on its way");
    }
    assertThat(get(disk, keyOf(PULL, "a"))).isNull();
  }

  /** Release 0.2.0 wrote the files. Its tenants shared their chunks, and had no accounts. */
  @Test
  void opensAStoreWhoseTenantsSharedChunks(@TempDir Path copy) throws IOException {
    close();
    Results.copyStore("store-2", copy);
    directory = copy;
    List<Tenant> tenants = List.of(MAIN, PULL, OTHER);
    for (int life = 0; life < 2; life++) {
      open();
      for (Tenant tenant : tenants) {
        assertThat(get(disk, keyOf(tenant, "own")))
            .isEqualTo(randomBytes(tenants.indexOf(tenant), 1500));
        assertThat(get(disk, keyOf(tenant, "shared"))).isEqualTo(randomBytes(9, 1500));
      }
      write(disk, PULL, 1);
      assertThat(sizes()).containsOnlyKeys(tenants);
      assertThat(sizes().values().stream().mapToLong(Long::longValue).sum())
          .isEqualTo(disk.fill().liveBytes());
      close();
    }
  }
}
