package dev.once.server.http;

import dev.once.core.store.Threads;
import dev.once.core.wire.ServerTls;
import dev.once.server.budget.LimitedListener;
import dev.once.server.metrics.Metrics;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.ssl.OptionalSslHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;

/** The HTTP port. */
public final class HttpFront {
  private static final HttpDecoderConfig DECODING =
      new HttpDecoderConfig().setMaxChunkSize(64 << 10);

  private final EventLoopGroup loops =
      new MultiThreadIoEventLoopGroup(
          Runtime.getRuntime().availableProcessors(),
          Threads.named("http"),
          NioIoHandler.newFactory());

  private final Channel listener;

  public HttpFront(
      InetSocketAddress address,
      Optional<ServerTls> tls,
      Route route,
      Duration stallLimit,
      Metrics metrics)
      throws IOException {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channelFactory(() -> new LimitedListener(metrics::refused))
            // Netty's default keeps making and clearing new blocks under a steady load.
            .childOption(ChannelOption.ALLOCATOR, PooledByteBufAllocator.DEFAULT)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    // Monitors may go on speaking plain HTTP.
                    tls.ifPresent(
                        identity ->
                            channel.pipeline().addLast(new OptionalSslHandler(identity.forHttp())));
                    channel
                        .pipeline()
                        .addLast(
                            new HttpServerCodec(DECODING),
                            new HttpConnection(channel, route, stallLimit));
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
}
