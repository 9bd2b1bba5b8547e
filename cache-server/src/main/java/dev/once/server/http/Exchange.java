package dev.once.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.once.core.store.InvalidContentException;
import dev.once.server.budget.Job;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One request and its answer. Nothing here waits for the client: a body is read and written in
 * steps of the request's job, as the client sends and takes it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes the connection by itself.
public final class Exchange {

  /** What is written at a time, so that a slow client is seen to move. */
  private static final int SLICE = 128 << 10;

  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  final HttpConnection connection;
  final RequestBody body;
  private final HttpRequest request;
  private final String path;
  private final HttpHeaders headers = new DefaultHttpHeaders();
  private @Nullable Job job;
  private @Nullable Runnable cleanup;
  private boolean bodyRead;
  private boolean begun;
  private long unmade;

  Exchange(HttpConnection connection, HttpRequest request) {
    this.connection = connection;
    this.request = request;
    body = new RequestBody(connection);
    path = new QueryStringDecoder(request.uri()).rawPath();
    bodyRead = bodyLength().equals(Optional.of(0L));
  }

  public HttpMethod method() {
    return request.method();
  }

  /** As it was sent, without the query. */
  public String path() {
    return path;
  }

  /** The first value of that name in the query. */
  public Optional<String> parameter(String name) throws InvalidContentException {
    try {
      return new QueryStringDecoder(request.uri())
          .parameters().getOrDefault(name, List.of()).stream().findFirst();
    } catch (IllegalArgumentException e) {
      throw new InvalidContentException(
          "the query has a % that is not followed by two hexadecimal digits");
    }
  }

  /** Empty if there is none. */
  public String header(CharSequence name) {
    return request.headers().get(name, "");
  }

  /** Empty if the client will say where the body ends. */
  public Optional<Long> bodyLength() {
    return HttpUtil.isTransferEncodingChunked(request)
        ? Optional.empty()
        : Optional.of(HttpUtil.getContentLength(request, 0L));
  }

  void setJob(Job job) {
    this.job = job;
  }

  boolean hasJob() {
    return job != null;
  }

  /** A request that has been admitted has one. */
  public Job job() {
    return requireNonNull(job);
  }

  /** It runs once, in a step: when the answer has been made, or the request has broken. */
  public void onEnd(Runnable cleanup) {
    this.cleanup = cleanup;
  }

  /** Returns at once. The sink and then {@code next} are called in later steps. */
  public void readBody(IOConsumer<ByteBuffer> sink, Job.Step next) {
    Job.Step onEnd =
        () -> {
          bodyRead = true;
          next.run();
        };
    onLoop(
        () -> {
          if (HttpUtil.is100ContinueExpected(request)) {
            connection.channel.writeAndFlush(
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
          }
          body.read(job(), sink, onEnd);
        });
  }

  public void setHeader(CharSequence name, String value) {
    headers.set(name, value);
  }

  public void answer(HttpResponseStatus status) {
    answer(status, status.reasonPhrase());
  }

  public void answer(HttpResponseStatus status, String text) {
    answer(status, "text/plain; charset=utf-8", (text + "\n").getBytes(UTF_8));
  }

  public void answer(HttpResponseStatus status, String type, byte[] content) {
    begin(status, type, content.length, ByteBuffer.wrap(content), () -> NOTHING);
  }

  /** The first part is made before the status is sent, so a failure there can still be answered. */
  public void answer(
      HttpResponseStatus status, String type, long length, IOSupplier<ByteBuffer> parts)
      throws IOException {
    begin(status, type, length, length == 0 || isHead() ? NOTHING : parts.get(), parts);
  }

  private boolean isHead() {
    return method().equals(HttpMethod.HEAD);
  }

  private void begin(
      HttpResponseStatus status,
      String type,
      long length,
      ByteBuffer first,
      IOSupplier<ByteBuffer> rest) {
    begun = true;
    unmade = isHead() ? 0 : length;
    HttpResponse response = new DefaultHttpResponse(HttpVersion.HTTP_1_1, status, headers);
    headers.set(HttpHeaderNames.CONTENT_TYPE, type).set("x-content-type-options", "nosniff");
    HttpUtil.setContentLength(response, length);
    HttpUtil.setKeepAlive(response, keepsAlive());
    ByteBuffer part = isHead() ? NOTHING : first;
    boolean last = isLast(part);
    onLoop(
        () -> {
          connection.channel.write(response, connection.channel.voidPromise());
          write(part, 0, last, rest);
        });
  }

  private boolean isLast(ByteBuffer part) {
    unmade -= part.remaining();
    if (unmade <= 0) {
      cleanUp();
    }
    return unmade <= 0;
  }

  private void write(ByteBuffer part, int from, boolean last, IOSupplier<ByteBuffer> rest) {
    int to = Math.min(part.remaining(), from + SLICE);
    ByteBuf slice =
        Unpooled.wrappedBuffer(
            part.array(), part.arrayOffset() + part.position() + from, to - from);
    boolean end = last && to == part.remaining();
    connection
        .channel
        .writeAndFlush(end ? new DefaultLastHttpContent(slice) : new DefaultHttpContent(slice))
        .addListener(
            written -> {
              if (!written.isSuccess()) {
                connection.abort();
              } else if (end) {
                finish();
              } else {
                writeOn(part, to, last, rest);
              }
            });
  }

  private void writeOn(ByteBuffer part, int from, boolean last, IOSupplier<ByteBuffer> rest) {
    if (job != null) {
      job.moved(SLICE);
    }
    if (from < part.remaining()) {
      // Not from within the listener, whose stack would grow with every slice.
      connection.channel.eventLoop().execute(() -> write(part, from, last, rest));
      return;
    }
    job()
        .run(
            () -> {
              ByteBuffer next = rest.get();
              boolean nextIsLast = isLast(next);
              onLoop(() -> write(next, 0, nextIsLast, rest));
            });
  }

  private void finish() {
    body.discard();
    if (job != null) {
      job.end(null);
    }
    connection.answered(keepsAlive(), bodyRead);
  }

  /** The connection has closed. */
  void abandon() {
    if (job == null) {
      body.discard();
      return;
    }
    job.end(
        () -> {
          cleanUp();
          onLoop(body::discard);
        });
  }

  private void cleanUp() {
    Runnable pending = cleanup;
    cleanup = null;
    if (pending != null) {
      pending.run();
    }
  }

  private void onLoop(Runnable task) {
    if (connection.channel.eventLoop().inEventLoop()) {
      task.run();
    } else {
      connection.channel.eventLoop().execute(task);
    }
  }

  boolean hasBegun() {
    return begun;
  }

  private boolean keepsAlive() {
    return bodyRead
        && HttpUtil.isKeepAlive(request)
        && request.protocolVersion().equals(HttpVersion.HTTP_1_1);
  }
}
