package dev.once.server.http;

import dev.once.server.metrics.Metrics;
import dev.once.server.store.Threads;
import dev.once.server.wire.LimitedListener;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.handler.codec.http.HttpServerCodec;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The HTTP port. */
public final class HttpFront {
  private static final int MAX_REQUESTS = 256;

  private final EventLoopGroup loops =
      new MultiThreadIoEventLoopGroup(
          Runtime.getRuntime().availableProcessors(),
          Threads.named("http"),
          NioIoHandler.newFactory());
  private final ExecutorService workers =
      new ThreadPoolExecutor(
          0, MAX_REQUESTS, 1, TimeUnit.MINUTES, new SynchronousQueue<>(), Threads.named("request"));
  private final Channel listener;

  public HttpFront(InetSocketAddress address, Route route, Duration stallLimit, Metrics metrics)
      throws IOException {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops)
            .channelFactory(() -> new LimitedListener(metrics::refused))
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel
                        .pipeline()
                        .addLast(
                            new HttpServerCodec(),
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
