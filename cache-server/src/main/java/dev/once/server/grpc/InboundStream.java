package dev.once.server.grpc;

import dev.once.server.budget.ClientConnection;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Stream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** What arrives on one stream: the size of each message, ahead of its bytes. For the event loop. */
final class InboundStream {
  /** HTTP/2's own. A client may send this much of a call before it has been granted anything. */
  static final int FIRST_WINDOW = Http2CodecUtil.DEFAULT_WINDOW_SIZE;

  /** A flag for compression, and a length. */
  private static final int HEADER_SIZE = 5;

  /** Each is an object while it waits, however little it holds. */
  private static final int MAX_WAITING_FRAMES = 1024;

  private static final int USUAL_FRAME_SIZE = 256;

  /** Hears of the bytes as they come. */
  interface Reader {
    void arrived(int bytes);
  }

  private final FrameInterceptor frames;
  private final ChannelHandlerContext context;
  private final Http2Stream stream;
  private final Deque<Long> sizes = new ArrayDeque<>(2);
  private @Nullable Reader reader;
  private long header;
  private int headerBytes;
  private long unread;
  private int smallFrames;
  private int window = FIRST_WINDOW;

  InboundStream(FrameInterceptor frames, ChannelHandlerContext context, Http2Stream stream) {
    this.frames = frames;
    this.context = context;
    this.stream = stream;
  }

  ClientConnection connection() {
    return ClientConnection.of(context.channel());
  }

  Executor loop() {
    return context.executor();
  }

  void allowNodesCalls() {
    frames.allowNodesCalls(context);
  }

  /** While there is none, what arrives is dropped. */
  void setReader(@Nullable Reader reader) {
    this.reader = reader;
  }

  /** Returns whether the data is wanted. */
  boolean take(ByteBuf data) throws Http2Exception {
    if (reader == null) {
      return false;
    }
    int known = sizes.size();
    for (int at = data.readerIndex(); at < data.writerIndex(); ) {
      if (unread > 0) {
        int count = (int) Math.min(unread, data.writerIndex() - at);
        at += count;
        unread -= count;
      } else {
        readHeaderByte(data.getUnsignedByte(at++));
      }
    }
    // Small messages make small frames, but only a mischief cuts one message into very many.
    smallFrames =
        sizes.size() > known ? 0 : smallFrames + (data.readableBytes() < USUAL_FRAME_SIZE ? 1 : 0);
    if (smallFrames > MAX_WAITING_FRAMES) {
      throw Http2Exception.streamError(
          stream.id(), Http2Error.ENHANCE_YOUR_CALM, "a message has too many frames");
    }
    reader.arrived(data.readableBytes());
    return reader != null;
  }

  private void readHeaderByte(int value) {
    header = header << Byte.SIZE | value;
    if (++headerBytes == HEADER_SIZE) {
      unread = header & 0xffff_ffffL;
      sizes.add(header);
      header = 0;
      headerBytes = 0;
    }
  }

  /** A message that has begun to arrive. */
  record Announced(long size, boolean compressed) {}

  Optional<Announced> nextMessage() {
    return Optional.ofNullable(sizes.poll())
        .map(next -> new Announced(next & 0xffff_ffffL, next >>> Integer.SIZE != 0));
  }

  int window() {
    return window;
  }

  void widenTo(int bytes) {
    try {
      frames.widen(stream, bytes - window);
      window = bytes;
      frames.flush(context);
    } catch (Http2Exception e) {
      // The stream has gone, and its call is about to hear of it.
    }
  }
}
