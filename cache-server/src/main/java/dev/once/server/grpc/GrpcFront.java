package dev.once.server.grpc;

import dev.once.core.store.Threads;
import dev.once.core.wire.ServerTls;
import dev.once.proto.v1.CacheGrpc;
import dev.once.server.budget.LimitedListener;
import dev.once.server.metrics.Metrics;
import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.GrpcHttp2ConnectionHandler;
import io.grpc.netty.InternalProtocolNegotiator;
import io.grpc.netty.InternalProtocolNegotiators;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionService;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.AsciiString;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** The gRPC port: its connections, health and reflection. */
public final class GrpcFront {
  /** A client holds its further calls back. */
  private static final int MAX_CALLS_PER_CONNECTION = 128;

  private static final int IDLE_MINUTES = 5;
  private static final int HANDSHAKE_SECONDS = 10;

  private final HealthStatusManager health = new HealthStatusManager();
  private final Server server;

  public GrpcFront(
      InetSocketAddress address,
      Optional<ServerTls> tls,
      List<BindableService> services,
      Admission admission,
      Metrics metrics)
      throws IOException {
    EventLoopGroup loops =
        new MultiThreadIoEventLoopGroup(
            Runtime.getRuntime().availableProcessors(),
            Threads.named("grpc"),
            NioIoHandler.newFactory());
    NettyServerBuilder builder =
        NettyServerBuilder.forAddress(address)
            .channelFactory(() -> new LimitedListener(metrics::refused))
            .protocolNegotiator(new Negotiator(tls))
            .withChildOption(ChannelOption.ALLOCATOR, PooledByteBufAllocator.DEFAULT)
            .bossEventLoopGroup(loops)
            .workerEventLoopGroup(loops)
            .maxConcurrentCallsPerConnection(MAX_CALLS_PER_CONNECTION)
            .maxInboundMessageSize(MethodRule.LARGEST_MESSAGE)
            .flowControlWindow(InboundStream.FIRST_WINDOW)
            .maxConnectionIdle(IDLE_MINUTES, TimeUnit.MINUTES)
            .keepAliveTime(1, TimeUnit.MINUTES)
            .permitKeepAliveTime(10, TimeUnit.SECONDS)
            .permitKeepAliveWithoutCalls(true)
            .handshakeTimeout(HANDSHAKE_SECONDS, TimeUnit.SECONDS)
            .addStreamTracerFactory(new StreamResets())
            .directExecutor();
    services.forEach(
        service ->
            builder.addService(BudgetedService.of(service, MethodRule::of, admission, metrics)));
    openServices()
        .forEach(
            service ->
                builder.addService(
                    BudgetedService.of(service, method -> MethodRule.OPEN, admission, metrics)));
    server = builder.build().start();
    health.setStatus(CacheGrpc.SERVICE_NAME, ServingStatus.SERVING);
  }

  @SuppressWarnings("deprecation") // Debian's gRPC tools know only the earlier reflection.
  private List<BindableService> openServices() {
    return List.of(
        health.getHealthService(),
        ProtoReflectionServiceV1.newInstance(),
        ProtoReflectionService.newInstance());
  }

  /** Gives each new connection the current certificate, and has its frames watched. */
  private record Negotiator(Optional<ServerTls> tls)
      implements InternalProtocolNegotiator.ProtocolNegotiator {
    private InternalProtocolNegotiator.ProtocolNegotiator current() {
      return tls.map(identity -> InternalProtocolNegotiators.serverTls(identity.forGrpc()))
          .orElseGet(InternalProtocolNegotiators::serverPlaintext);
    }

    @Override
    public AsciiString scheme() {
      return current().scheme();
    }

    @Override
    public ChannelHandler newHandler(GrpcHttp2ConnectionHandler connection) {
      FrameInterceptor.watch(connection);
      return current().newHandler(connection);
    }

    @Override
    public void close() {}
  }

  public int port() {
    return server.getPort();
  }

  /** Takes no more calls, and lets those that are under way end. */
  public void drain(Duration limit) throws InterruptedException {
    health.enterTerminalState();
    server.shutdown().awaitTermination(limit.toMillis(), TimeUnit.MILLISECONDS);
    server.shutdownNow();
  }
}
