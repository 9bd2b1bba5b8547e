package dev.once.server.http;

import dev.once.core.store.InvalidContentException;
import dev.once.server.budget.Job;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.nio.ByteBuffer;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A request's body on its way from the event loop to a job, a part at a time. For the event loop.
 */
final class RequestBody {
  private static final int PART_SIZE = 64 << 10;

  /** About the most that it holds: the part that the job has, and the next. */
  static final int MAX_HELD = 2 * PART_SIZE;

  private record Reader(Job job, IOConsumer<ByteBuffer> sink, Job.Step onEnd) {}

  private final HttpConnection connection;
  private @Nullable Reader reader;
  private @Nullable ByteBuf waiting;
  private @Nullable ByteBuf lent;
  private boolean arrived;
  private boolean malformed;

  RequestBody(HttpConnection connection) {
    this.connection = connection;
  }

  boolean hasArrived() {
    return arrived;
  }

  /** Whether the connection should stop reading. */
  boolean isFull() {
    return waiting != null && waiting.readableBytes() >= PART_SIZE / 2;
  }

  void add(HttpContent part) {
    if (part.content().isReadable()) {
      // A copy, since a chunked body can come in parts of one byte.
      if (waiting == null) {
        waiting = connection.channel.alloc().buffer(part.content().readableBytes());
      }
      waiting.writeBytes(part.content());
    }
    malformed |= !part.decoderResult().isSuccess();
    arrived = malformed || part instanceof LastHttpContent;
    handOver();
  }

  void read(Job job, IOConsumer<ByteBuffer> sink, Job.Step onEnd) {
    reader = new Reader(job, sink, onEnd);
    handOver();
    connection.advance();
  }

  private void handOver() {
    Reader to = reader;
    if (to == null || lent != null) {
      return;
    }
    if (waiting != null) {
      lent = waiting;
      waiting = null;
      ByteBuffer part = lent.nioBuffer();
      to.job().moved(part.remaining());
      to.job()
          .run(
              () -> {
                to.sink().accept(part);
                connection.channel.eventLoop().execute(this::takeBack);
              });
    } else if (arrived) {
      reader = null;
      to.job().run(malformed ? RequestBody::refuse : to.onEnd());
    }
  }

  private static void refuse() throws InvalidContentException {
    throw new InvalidContentException("the body is malformed");
  }

  private void takeBack() {
    ReferenceCountUtil.release(lent);
    lent = null;
    handOver();
    connection.advance();
  }

  /** Call it once no step can be using a part. */
  void discard() {
    reader = null;
    ReferenceCountUtil.release(lent);
    ReferenceCountUtil.release(waiting);
    lent = null;
    waiting = null;
  }
}
