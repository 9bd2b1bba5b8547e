package dev.once.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.server.store.InvalidContentException;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;

/** One request and its answer. A route uses it from a thread of its own, and may block on it. */
public final class Exchange {
  /** Takes a request's body, a part at a time. */
  public interface BodySink {
    void accept(ByteBuffer part) throws IOException;
  }

  /** A body up to this size is left to the connection, and the route does not wait for it. */
  private static final int SMALL_BODY = 64 << 10;

  final Connection connection;

  private final HttpRequest request;
  private final QueryStringDecoder target;
  private final HttpHeaders headers = new DefaultHttpHeaders();
  private boolean bodyRead;
  private boolean begun;
  private long length;
  private long written;

  Exchange(Connection connection, HttpRequest request) {
    this.connection = connection;
    this.request = request;
    target = new QueryStringDecoder(request.uri());
    bodyRead = bodyLength().equals(Optional.of(0L));
  }

  public HttpMethod method() {
    return request.method();
  }

  /** As it was sent, without the query. */
  public String path() {
    return target.rawPath();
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

  public void readBody(BodySink sink) throws IOException {
    if (HttpUtil.is100ContinueExpected(request)) {
      connection.send(
          new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
    }
    while (!bodyRead) {
      HttpContent part = connection.receive();
      try {
        if (!part.decoderResult().isSuccess()) {
          throw new InvalidContentException("the body is malformed");
        }
        sink.accept(part.content().nioBuffer());
        bodyRead = part instanceof LastHttpContent;
      } finally {
        part.release();
      }
    }
  }

  public void setHeader(CharSequence name, String value) {
    headers.set(name, value);
  }

  public void answer(HttpResponseStatus status) throws IOException {
    answer(status, status.reasonPhrase());
  }

  public void answer(HttpResponseStatus status, String text) throws IOException {
    answer(status, "text/plain; charset=utf-8", (text + "\n").getBytes(UTF_8));
  }

  public void answer(HttpResponseStatus status, String type, byte[] body) throws IOException {
    begin(status, type, body.length);
    if (!method().equals(HttpMethod.HEAD)) {
      write(body);
    }
  }

  /** The body follows through {@link #write}. */
  public void begin(HttpResponseStatus status, String type, long length) {
    begun = true;
    this.length = length;
    HttpResponse response = new DefaultHttpResponse(HttpVersion.HTTP_1_1, status, headers);
    headers.set(HttpHeaderNames.CONTENT_TYPE, type).set("x-content-type-options", "nosniff");
    HttpUtil.setContentLength(response, length);
    HttpUtil.setKeepAlive(response, keepsAlive());
    connection.queue(response);
  }

  /** Waits until the client has taken the part before; and with the last part, that too. */
  public void write(byte[] part) throws IOException {
    HttpContent content = new DefaultHttpContent(Unpooled.wrappedBuffer(part));
    if (length <= SMALL_BODY) {
      connection.queue(content);
      return;
    }
    connection.send(content);
    written += part.length;
    if (written == length) {
      connection.awaitSent();
    }
  }

  boolean hasBegun() {
    return begun;
  }

  boolean isBodyRead() {
    return bodyRead;
  }

  boolean keepsAlive() {
    return bodyRead
        && HttpUtil.isKeepAlive(request)
        && request.protocolVersion().equals(HttpVersion.HTTP_1_1);
  }
}
