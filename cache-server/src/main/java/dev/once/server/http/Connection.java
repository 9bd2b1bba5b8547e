package dev.once.server.http;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One client's connection. Its requests are served one at a time, and it is read only as fast as
 * they are.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
final class Connection extends ChannelInboundHandlerAdapter {
  /** Each is a request's head, or up to 64 KiB of a body. */
  private static final int MAX_WAITING_PARTS = 2;

  /** Closing with input unread would reset the connection, and the answer could be lost. */
  private static final Duration LINGER = Duration.ofSeconds(2);

  private final Channel channel;
  private final Executor workers;
  private final Route route;
  private final Duration stallLimit;
  private final Deque<HttpObject> inbox = new ArrayDeque<>();
  private boolean serving;
  private boolean ending;
  private @Nullable Future<?> timer;
  private @Nullable ChannelFuture lastSent;

  Connection(Channel channel, Executor workers, Route route, Duration stallLimit) {
    this.channel = channel;
    this.workers = workers;
    this.route = route;
    this.stallLimit = stallLimit;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    closeAfter(stallLimit);
  }

  private void closeAfter(Duration time) {
    stopTimer();
    timer =
        channel.eventLoop().schedule(() -> channel.close(), time.toMillis(), TimeUnit.MILLISECONDS);
  }

  private void stopTimer() {
    if (timer != null) {
      timer.cancel(false);
    }
  }

  @Override
  public synchronized void channelRead(ChannelHandlerContext context, Object message) {
    if (ending) {
      ReferenceCountUtil.release(message);
      return;
    }
    inbox.add((HttpObject) message);
    notifyAll();
    serveNext();
  }

  private synchronized void serveNext() {
    while (!serving && !inbox.isEmpty()) {
      HttpObject part = inbox.remove();
      if (part instanceof HttpRequest request) {
        serving = true;
        stopTimer();
        dispatch(request);
      }
      ReferenceCountUtil.release(part);
    }
    channel.config().setAutoRead(inbox.size() < MAX_WAITING_PARTS);
  }

  private void dispatch(HttpRequest request) {
    if (!request.decoderResult().isSuccess()) {
      refuse(HttpResponseStatus.BAD_REQUEST);
      return;
    }
    try {
      // A busy server must not pass for a dead one.
      (Probes.isHealthCheck(request.uri()) ? channel.eventLoop() : workers)
          .execute(() -> serve(request));
    } catch (RejectedExecutionException e) {
      refuse(HttpResponseStatus.SERVICE_UNAVAILABLE);
    }
  }

  private void refuse(HttpResponseStatus status) {
    DefaultFullHttpResponse response = new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status);
    HttpUtil.setContentLength(response, 0);
    HttpUtil.setKeepAlive(response, false);
    channel.writeAndFlush(response);
    linger();
  }

  private void serve(HttpRequest request) {
    try {
      Exchange exchange = new Exchange(this, request);
      route.serve(exchange);
      channel.eventLoop().execute(() -> finish(exchange));
    } catch (IOException | RuntimeException e) {
      // Once an answer has begun, only breaking it off tells the client.
      channel.close();
    }
  }

  private void finish(Exchange exchange) {
    ChannelFuture sent = channel.writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT);
    closeAfter(stallLimit);
    sent.addListener(
        done -> {
          if (exchange.keepsAlive()) {
            resume();
          } else if (exchange.isBodyRead()) {
            channel.close();
          } else {
            linger();
          }
        });
  }

  private synchronized void resume() {
    serving = false;
    serveNext();
  }

  private void linger() {
    discardInput();
    channel.config().setAutoRead(true);
    closeAfter(LINGER);
  }

  private synchronized void discardInput() {
    ending = true;
    inbox.forEach(ReferenceCountUtil::release);
    inbox.clear();
    notifyAll();
  }

  /** Waits for the next part of the current request's body, which the caller must release. */
  synchronized HttpContent receive() throws IOException {
    for (long start = System.nanoTime(); inbox.isEmpty(); ) {
      if (ending || System.nanoTime() - start >= stallLimit.toNanos()) {
        throw new IOException("the client does not send");
      }
      channel.eventLoop().execute(this::serveNext);
      try {
        wait(stallLimit.toMillis());
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException();
      }
    }
    return (HttpContent) inbox.remove();
  }

  boolean isEncrypted() {
    return channel.pipeline().get(SslHandler.class) != null;
  }

  SocketAddress client() {
    return channel.remoteAddress();
  }

  void queue(HttpObject part) {
    channel.write(part);
  }

  /** Waits until the client has taken the part before. */
  void send(HttpObject part) throws IOException {
    awaitSent();
    lastSent = channel.writeAndFlush(part);
  }

  void awaitSent() throws IOException {
    if (lastSent != null
        && (!lastSent.awaitUninterruptibly(stallLimit.toMillis()) || !lastSent.isSuccess())) {
      throw new IOException("the client does not read");
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    stopTimer();
    discardInput();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    channel.close();
  }
}
