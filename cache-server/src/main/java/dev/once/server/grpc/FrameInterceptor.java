package dev.once.server.grpc;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameListenerDecorator;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sees one connection's HTTP/2 frames before gRPC does. gRPC would buffer a window and a message
 * for every call unasked, and tells no one how large a message is until it has all of it.
 */
final class FrameInterceptor extends Http2FrameListenerDecorator {
  /** The connection's window. Each call has its own besides, so this one bounds no memory. */
  private static final int WINDOW = 8 << 20;

  /** A node relays the calls of all its clients, and slow ones must not hold up the rest. */
  private static final int MAX_CALLS_OF_A_NODE = 4096;

  private static final ThreadLocal<@Nullable InboundStream> OPENING = new ThreadLocal<>();

  private final Http2ConnectionHandler handler;
  private final Http2Connection.PropertyKey inboundKey;
  private boolean widened;
  private boolean fromNode;

  private FrameInterceptor(Http2ConnectionHandler handler) {
    super(handler.decoder().frameListener());
    this.handler = handler;
    inboundKey = handler.connection().newKey();
  }

  static void watch(Http2ConnectionHandler handler) {
    handler.decoder().frameListener(new FrameInterceptor(handler));
  }

  /** Of the call that gRPC is starting on this thread, which it does as it reads the headers. */
  static InboundStream opening() {
    return requireNonNull(OPENING.get());
  }

  @Override
  public void onHeadersRead(
      ChannelHandlerContext context,
      int id,
      Http2Headers headers,
      int dependency,
      short weight,
      boolean exclusive,
      int padding,
      boolean last)
      throws Http2Exception {
    if (!widened) {
      widened = true;
      widen(handler.connection().connectionStream(), WINDOW);
    }
    Http2Stream stream = handler.connection().stream(id);
    if (stream.getProperty(inboundKey) != null) {
      throw Http2Exception.streamError(id, Http2Error.PROTOCOL_ERROR, "a request has no trailers");
    }
    InboundStream inbound = new InboundStream(this, context, stream);
    stream.setProperty(inboundKey, inbound);
    OPENING.set(inbound);
    try {
      super.onHeadersRead(context, id, headers, dependency, weight, exclusive, padding, last);
    } finally {
      OPENING.remove();
    }
  }

  @Override
  public int onDataRead(
      ChannelHandlerContext context, int id, ByteBuf data, int padding, boolean last)
      throws Http2Exception {
    InboundStream inbound = handler.connection().stream(id).getProperty(inboundKey);
    if (inbound == null || !inbound.take(data)) {
      return data.readableBytes() + padding;
    }
    // gRPC keeps the frame, which would keep the whole buffer that it was read into.
    ByteBuf copy =
        context
            .alloc()
            .buffer(data.readableBytes())
            .writeBytes(data, data.readerIndex(), data.readableBytes());
    try {
      return super.onDataRead(context, id, copy, padding, last);
    } finally {
      copy.release();
    }
  }

  void widen(Http2Stream stream, int bytes) throws Http2Exception {
    handler.connection().local().flowController().incrementWindowSize(stream, bytes);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
  void allowNodesCalls(ChannelHandlerContext context) {
    if (!fromNode) {
      fromNode = true;
      handler
          .encoder()
          .writeSettings(
              context,
              new Http2Settings().maxConcurrentStreams(MAX_CALLS_OF_A_NODE),
              context.newPromise());
    }
  }

  void flush(ChannelHandlerContext context) {
    handler.flush(context);
  }
}
