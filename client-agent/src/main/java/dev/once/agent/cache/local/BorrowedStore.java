package dev.once.agent.cache.local;

import dev.once.core.client.GrpcStore;
import dev.once.core.store.Store;
import dev.once.core.store.Threads;
import dev.once.proto.v1.CacheOwnerGrpc;
import dev.once.proto.v1.ClearRequest;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.StatusException;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDomainSocketChannel;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The store of a cache directory that another agent owns. */
final class BorrowedStore implements ClearableStore {
  private static final Duration TIMEOUT = Duration.ofSeconds(5);

  private final EventLoopGroup loop;
  private final ManagedChannel channel;
  private final Store store;

  BorrowedStore(Path directory) throws IOException {
    ring(directory.resolve(OwnedStore.DOORBELL));
    loop = new MultiThreadIoEventLoopGroup(1, Threads.named("owner"), NioIoHandler.newFactory());
    channel =
        NettyChannelBuilder.forAddress(
                UnixDomainSocketAddress.of(directory.resolve(OwnedStore.SERVICE)),
                InsecureChannelCredentials.create())
            .channelType(NioDomainSocketChannel.class, UnixDomainSocketAddress.class)
            .eventLoopGroup(loop)
            .overrideAuthority("owner")
            .build();
    store = new GrpcStore(channel, TIMEOUT);
  }

  private static void ring(Path doorbell) throws IOException {
    try (SocketChannel bell = SocketChannel.open(StandardProtocolFamily.UNIX);
        Selector selector = Selector.open()) {
      bell.configureBlocking(false);
      bell.connect(UnixDomainSocketAddress.of(doorbell));
      bell.register(selector, SelectionKey.OP_READ);
      if (selector.select(TIMEOUT.toMillis()) == 0 || bell.read(ByteBuffer.allocate(1)) != 1) {
        throw new IOException("the agent that owns the directory does not answer");
      }
    }
  }

  @Override
  public Store store() {
    return store;
  }

  @Override
  public void setMaxSize(long bytes) {}

  @Override
  public void clear() throws IOException {
    try {
      CacheOwnerGrpc.newBlockingV2Stub(channel)
          .withDeadlineAfter(10, TimeUnit.MINUTES)
          .clear(ClearRequest.getDefaultInstance());
    } catch (StatusException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for the thread to end.
  public void close() {
    channel.shutdownNow();
    loop.shutdownGracefully();
  }
}
