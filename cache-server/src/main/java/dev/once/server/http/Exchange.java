package dev.once.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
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

/** One request and its answer. A route uses it from a thread of its own, and may block on it. */
public final class Exchange {
  private final Connection connection;
  private final HttpRequest request;
  private final QueryStringDecoder target;
  private final HttpHeaders headers = new io.netty.handler.codec.http.DefaultHttpHeaders();
  private final boolean bodyRead;

  Exchange(Connection connection, HttpRequest request) {
    this.connection = connection;
    this.request = request;
    target = new QueryStringDecoder(request.uri());
    bodyRead =
        !HttpUtil.isTransferEncodingChunked(request) && HttpUtil.getContentLength(request, 0L) == 0;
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

  public void setHeader(CharSequence name, String value) {
    headers.set(name, value);
  }

  boolean isBodyRead() {
    return bodyRead;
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
  public void begin(HttpResponseStatus status, String type, long length) throws IOException {

    HttpResponse response = new DefaultHttpResponse(HttpVersion.HTTP_1_1, status, headers);
    headers.set(HttpHeaderNames.CONTENT_TYPE, type).set("x-content-type-options", "nosniff");
    HttpUtil.setContentLength(response, length);
    HttpUtil.setKeepAlive(response, keepsAlive());
    connection.queue(response);
  }

  /** Waits until the client has taken the part before. */
  public void write(byte[] part) throws IOException {
    connection.send(new DefaultHttpContent(Unpooled.wrappedBuffer(part)));
  }

  boolean keepsAlive() {
    return bodyRead
        && HttpUtil.isKeepAlive(request)
        && request.protocolVersion().equals(HttpVersion.HTTP_1_1);
  }
}
