package dev.once.server.http;

import dev.once.server.budget.ClientConnection;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.ReferenceCountUtil;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One client's connection. Its requests are served one at a time, and it is read only as fast as
 * they are. All of it runs on the event loop.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
final class HttpConnection extends ChannelInboundHandlerAdapter {
  /** Of the requests that a client sends ahead. Each is a head, or a part of a body. */
  private static final int MAX_WAITING_PARTS = 256;

  /** Closing with input unread would reset the connection, and the answer could be lost. */
  private static final Duration LINGER = Duration.ofSeconds(2);

  final Channel channel;
  private final Route route;
  private final long stallNanos;
  private final Deque<HttpObject> ahead = new ArrayDeque<>();
  private @Nullable Exchange current;
  private boolean advancing;
  private boolean ending;
  private long idleSince = System.nanoTime();
  private @Nullable Future<?> timer;

  HttpConnection(Channel channel, Route route, Duration stallLimit) {
    this.channel = channel;
    this.route = route;
    stallNanos = stallLimit.toNanos();
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    closeIfIdle();
  }

  /** A job has a timeout of its own. */
  private void closeIfIdle() {
    long left =
        current != null && current.hasJob()
            ? stallNanos
            : stallNanos - (System.nanoTime() - idleSince);
    if (left <= 0) {
      abort();
    } else {
      timer = channel.eventLoop().schedule(this::closeIfIdle, left, TimeUnit.NANOSECONDS);
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (ending) {
      ReferenceCountUtil.release(message);
      return;
    }
    ahead.add((HttpObject) message);
    advance();
    if (ahead.size() > MAX_WAITING_PARTS) {
      discardInput();
      abort();
    }
  }

  /** Hands on what has arrived as far as it is wanted, and reads on only if more is. */
  void advance() {
    if (advancing) {
      return;
    }
    advancing = true;
    while (!ahead.isEmpty() && (current == null || !current.body.hasArrived())) {
      HttpObject part = ahead.remove();
      if (current == null && part instanceof HttpRequest request) {
        start(request);
      } else if (current != null && part instanceof HttpContent content) {
        current.body.add(content);
      }
      ReferenceCountUtil.release(part);
    }
    advancing = false;
    channel
        .config()
        .setAutoRead(ending || (ahead.isEmpty() && (current == null || !current.body.isFull())));
  }

  private void start(HttpRequest request) {
    if (request.decoderResult().isSuccess()) {
      current = new Exchange(this, request);
      route.serve(current);
      return;
    }
    DefaultFullHttpResponse response =
        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.BAD_REQUEST);
    HttpUtil.setContentLength(response, 0);
    HttpUtil.setKeepAlive(response, false);
    channel.writeAndFlush(response);
    linger();
  }

  /** The client has been sent all of the current answer. */
  void answered(boolean keepAlive, boolean bodyRead) {
    current = null;
    idleSince = System.nanoTime();
    if (keepAlive) {
      advance();
    } else if (bodyRead) {
      discardInput();
      channel.close();
    } else {
      linger();
    }
  }

  private void linger() {
    discardInput();
    channel.config().setAutoRead(true);
    channel.eventLoop().schedule(this::abort, LINGER.toMillis(), TimeUnit.MILLISECONDS);
  }

  private void discardInput() {
    ending = true;
    ahead.forEach(ReferenceCountUtil::release);
    ahead.clear();
  }

  /** From any thread. */
  void abort() {
    ClientConnection.of(channel).close();
  }

  boolean isEncrypted() {
    return channel.pipeline().get(SslHandler.class) != null;
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    if (timer != null) {
      timer.cancel(false);
    }
    discardInput();
    if (current != null) {
      current.abandon();
      current = null;
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    abort();
  }
}
