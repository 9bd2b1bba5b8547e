package dev.once.server.grpc;

import dev.once.proto.v1.CacheGrpc;
import dev.once.server.metrics.Metrics;
import dev.once.server.store.Chunks;
import dev.once.server.store.Threads;
import dev.once.server.wire.LimitedListener;
import dev.once.server.wire.Tls;
import dev.once.server.wire.Wire;
import io.grpc.BindableService;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallExecutorSupplier;
import io.grpc.ServerInterceptors;
import io.grpc.ServerServiceDefinition;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionService;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** The gRPC port: its limits, its threads, health and reflection. */
public final class GrpcFront {
  static final int MAX_CALLS = 4096;
  private static final int MAX_CALLS_PER_CONNECTION = 128;

  /** Health and reflection need no token, so they are counted apart. */
  private static final int MAX_OPEN_CALLS = 256;

  private static final int IDLE_MINUTES = 5;
  private static final int HANDSHAKE_SECONDS = 10;
  private static final int THREADS = 32;

  private final HealthStatusManager health = new HealthStatusManager();
  private final Server server;

  public GrpcFront(
      InetSocketAddress address,
      Tls tls,
      List<ServerServiceDefinition> services,
      Duration stallLimit,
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
            .bossEventLoopGroup(loops)
            .workerEventLoopGroup(loops)
            .maxConcurrentCallsPerConnection(MAX_CALLS_PER_CONNECTION)
            .maxInboundMessageSize(Wire.MAX_MESSAGE_SIZE)
            .flowControlWindow(Chunks.MAX_SIZE)
            .maxConnectionIdle(IDLE_MINUTES, TimeUnit.MINUTES)
            .keepAliveTime(1, TimeUnit.MINUTES)
            .permitKeepAliveTime(10, TimeUnit.SECONDS)
            .permitKeepAliveWithoutCalls(true)
            .handshakeTimeout(HANDSHAKE_SECONDS, TimeUnit.SECONDS)
            .addStreamTracerFactory(CallLimits.BREAKERS)
            .directExecutor()
            .callExecutor(lanes());
    if (tls.certificate().isPresent()) {
      builder.sslContext(GrpcSslContexts.configure(tls.forServer()).build());
    }
    CallLimits guarded = new CallLimits(MAX_CALLS, metrics);
    CallLimits open = new CallLimits(MAX_OPEN_CALLS, metrics);
    services.forEach(service -> builder.addService(ServerInterceptors.intercept(service, guarded)));
    openServices()
        .forEach(service -> builder.addService(ServerInterceptors.intercept(service, open)));
    server = builder.build().start();
    health.setStatus(CacheGrpc.SERVICE_NAME, ServingStatus.SERVING);
    Future<?> unused =
        loops.scheduleWithFixedDelay(
            () -> List.of(guarded, open).forEach(limits -> limits.cancelStalled(stallLimit)),
            1,
            1,
            TimeUnit.SECONDS);
  }

  @SuppressWarnings("deprecation") // Debian's gRPC tools know only the earlier reflection.
  private List<BindableService> openServices() {
    return List.of(
        health.getHealthService(),
        ProtoReflectionServiceV1.newInstance(),
        ProtoReflectionService.newInstance());
  }

  /**
   * Uploads can wait for eviction, and clients' calls for other nodes. Neither may take the threads
   * of what it waits for.
   */
  private static ServerCallExecutorSupplier lanes() {
    Executor reads = Executors.newFixedThreadPool(THREADS, Threads.named("read"));
    Executor writes = Executors.newFixedThreadPool(THREADS, Threads.named("write"));
    Executor nodeReads = Executors.newFixedThreadPool(THREADS, Threads.named("node-read"));
    Executor nodeWrites = Executors.newFixedThreadPool(THREADS, Threads.named("node-write"));
    return new ServerCallExecutorSupplier() {
      @Override
      public <Q, R> Executor getExecutor(ServerCall<Q, R> call, Metadata headers) {
        boolean upload =
            call.getMethodDescriptor().getType() == MethodDescriptor.MethodType.CLIENT_STREAMING;
        if (headers.containsKey(Wire.NODE)) {
          return upload ? nodeWrites : nodeReads;
        }
        return upload ? writes : reads;
      }
    };
  }

  public int port() {
    return server.getPort();
  }

  /** Takes no more calls, and lets those that are under way end. */
  public void drain(Duration limit) throws InterruptedException {
    health.enterTerminalState();
    server.shutdown().awaitTermination(limit.toMillis(), TimeUnit.MILLISECONDS);
  }
}
