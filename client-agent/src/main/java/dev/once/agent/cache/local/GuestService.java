package dev.once.agent.cache.local;

import dev.once.core.store.RocksStore;
import dev.once.core.store.Threads;
import dev.once.core.wire.CacheService;
import dev.once.proto.v1.CacheOwnerGrpc;
import dev.once.proto.v1.ClearRequest;
import dev.once.proto.v1.ClearResponse;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** Serves an agent's store on a socket in its cache directory, whose permissions guard it. */
final class GuestService implements AutoCloseable {
  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(1, Threads.named("guests"), NioIoHandler.newFactory());
  private final Server server;

  GuestService(Path socket, RocksStore store) throws IOException {
    Files.deleteIfExists(socket);
    server =
        NettyServerBuilder.forAddress(
                UnixDomainSocketAddress.of(socket), InsecureServerCredentials.create())
            .channelType(NioServerDomainSocketChannel.class)
            .withChildOption(ChannelOption.SO_KEEPALIVE, null)
            .bossEventLoopGroup(loop)
            .workerEventLoopGroup(loop)
            .addService(new CacheService(store))
            .addService(new Owner(store))
            .build()
            .start();
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Guests notice by themselves.
  public void close() {
    server.shutdownNow();
    loop.shutdownGracefully();
  }

  private static final class Owner extends CacheOwnerGrpc.CacheOwnerImplBase {
    private final RocksStore store;

    Owner(RocksStore store) {
      this.store = store;
    }

    @Override
    public void clear(ClearRequest request, StreamObserver<ClearResponse> response) {
      try {
        store.clear();
        response.onNext(ClearResponse.getDefaultInstance());
        response.onCompleted();
      } catch (IOException e) {
        response.onError(Status.UNAVAILABLE.withDescription(e.getMessage()).asException());
      }
    }
  }
}
