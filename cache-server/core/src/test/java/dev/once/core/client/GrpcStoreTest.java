package dev.once.core.client;

import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.store.Key;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreContract;
import dev.once.core.wire.CacheService;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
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

  @Test
  void refusesTooManyKeys() {
    Key[] keys =
        IntStream.rangeClosed(0, 2 * Key.MAX_PER_CALL).mapToObj(i -> key(i)).toArray(Key[]::new);
    assertThatThrownBy(() -> get(store(), keys)).hasMessageContaining("at most 32 keys");
  }
}
