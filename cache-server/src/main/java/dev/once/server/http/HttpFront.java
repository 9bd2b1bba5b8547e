package dev.once.server.http;

import dev.once.server.metrics.Metrics;
import dev.once.server.store.Threads;
import dev.once.server.wire.LimitedListener;
import dev.once.server.wire.Tls;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.ssl.OptionalSslHandler;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** The HTTP port. */
public final class HttpFront {
  /** Further requests wait their turn, one for each connection. */
  private static final int THREADS = 64;

  private static final HttpDecoderConfig DECODING =
      new HttpDecoderConfig().setMaxChunkSize(64 << 10);

  private final EventLoopGroup loops =
      new MultiThreadIoEventLoopGroup(
          Runtime.getRuntime().availableProcessors(),
          Threads.named("http"),
          NioIoHandler.newFactory());
  private final ExecutorService workers =
      Executors.newFixedThreadPool(THREADS, Threads.named("request"));
  private final Channel listener;

  public HttpFront(
      InetSocketAddress address, Tls tls, Route route, Duration stallLimit, Metrics metrics)
      throws IOException {
    Optional<SslContext> encryption =
        tls.certificate().isPresent() ? Optional.of(tls.forServer().build()) : Optional.empty();
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channelFactory(() -> new LimitedListener(metrics::refused))
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    // Monitors may go on speaking plain HTTP.
                    encryption.ifPresent(
                        context -> channel.pipeline().addLast(new OptionalSslHandler(context)));
                    channel
                        .pipeline()
                        .addLast(
                            new HttpServerCodec(DECODING),
                            new Connection(channel, workers, route, stallLimit));
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(bound.cause().getMessage(), bound.cause());
    }
    listener = bound.channel();
  }

  public int port() {
    return ((InetSocketAddress) listener.localAddress()).getPort();
  }

  /** Takes no more requests, and lets those that are under way end. */
  public void drain(Duration limit) throws InterruptedException {
    workers.shutdown();
    workers.awaitTermination(limit.toMillis(), TimeUnit.MILLISECONDS);
  }
}
