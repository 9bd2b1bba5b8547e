package dev.once.core.client;

import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreContract;
import dev.once.core.store.WholeEntry;
import dev.once.core.wire.CacheService;
import dev.once.proto.v1.CacheGrpc;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GrpcStoreTest extends StoreContract {
  @TempDir Path directory;
  private RocksStore disk;
  private Server server;
  private ManagedChannel channel;

  @BeforeEach
  void start() throws IOException {
    disk = new RocksStore(directory, 1L << 30, Results.UNHEARD);
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(new CacheService(disk))
            .build()
            .start();
    channel =
        NettyChannelBuilder.forAddress(server.getListenSockets().get(0)).usePlaintext().build();
  }

  @AfterEach
  void stop() {
    channel.shutdownNow();
    server.shutdownNow();
    disk.close();
  }

  @Override
  protected Store store() {
    return new GrpcStore(channel, Duration.ofMinutes(1));
  }

  private static Servers clientOf(Server server) {
    return new Servers(
        List.of("grpc://127.0.0.1:" + server.getPort()),
        Credentials.NONE,
        Duration.ofMinutes(1),
        (url, cause) -> {
          throw new AssertionError(cause);
        });
  }

  @Test
  void oneCallBringsTheSmallEntriesAndLeavesTheLargeOnes() throws IOException {
    Results.put(disk, Results.randomBytes(1, 1000), key("small"));
    Results.put(disk, Results.randomBytes(2, 600_000), key("large"));
    Results.put(disk, new byte[0], key("empty"));
    List<WholeEntry> brought = new ArrayList<>();
    try (Servers client = clientOf(server)) {
      assertThat(
              client.readMany(
                  List.of(key("small"), key("large"), key("missing"), key("empty")), brought::add))
          .containsExactly(key("large"));
    }
    assertThat(brought).extracting(WholeEntry::key).containsExactly(key("small"), key("empty"));
    assertThat(Blobs.read(brought.get(0).open(), 1000).toByteArray())
        .isEqualTo(Results.randomBytes(1, 1000));
  }

  @Test
  void whatDoesNotFitIntoOneAnswerIsLeft() throws IOException {
    List<Key> keys = IntStream.range(0, 8).mapToObj(i -> key(i)).toList();
    for (int i = 0; i < keys.size(); i++) {
      Results.put(disk, Results.randomBytes(i, 500_000), keys.get(i));
    }
    List<Key> brought = new ArrayList<>();
    try (Servers client = clientOf(server)) {
      assertThat(client.readMany(keys, whole -> brought.add(whole.key())))
          .isEqualTo(keys.subList(1, 8));
    }
    assertThat(brought).containsExactly(keys.get(0));
  }

  @Test
  void anOlderServerIsAskedForOneKeyAtATime() throws IOException {
    Server older =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(new CacheGrpc.CacheImplBase() {})
            .build()
            .start();
    try (Servers client = clientOf(older)) {
      assertThat(client.keysPerCall()).isEqualTo(Key.MAX_PER_CALL);
      assertThat(client.readMany(List.of(key(1), key(2)), any -> {}))
          .containsExactly(key(1), key(2));
      assertThat(client.keysPerCall()).isOne();
      assertThat(client.outage()).isEmpty();
    } finally {
      older.shutdownNow();
    }
  }

  @Test
  void refusesTooManyKeys() {
    Key[] keys =
        IntStream.rangeClosed(0, 2 * Key.MAX_PER_CALL).mapToObj(i -> key(i)).toArray(Key[]::new);
    assertThatThrownBy(() -> get(store(), keys)).hasMessageContaining("at most 32 keys");
  }
}
