package dev.once.core.web;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.InvalidContentException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.URI;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.apache.commons.io.IOUtils;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.DefaultConnectionReuseStrategy;
import org.apache.hc.core5.http.impl.io.DefaultBHttpClientConnection;
import org.apache.hc.core5.http.io.entity.EntityTemplate;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
import org.apache.hc.core5.http.message.MessageSupport;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.apache.hc.core5.util.Timeout;

/** One connection of HTTP/1.1, which makes one request at a time. */
final class Connection {
  private static final int MAX_ERROR_SIZE = 16 << 10;

  /** For each thread, Java keeps a native buffer as large as its largest read or write. */
  private static final int STEP = 64 << 10;

  /** As long as AWS's CLI and curl wait for a server to ask for the body. */
  private static final int CONTINUE_MILLIS = 1000;

  private static final Http1Config LIMITS =
      Http1Config.custom().setMaxLineLength(32 << 10).setMaxHeaderCount(200).build();

  /** A caller's would contradict how the request is really sent. */
  private static final Set<String> OWN_HEADERS =
      Set.of("host", "connection", "content-length", "transfer-encoding", "expect", "upgrade");

  private final Route route;
  private final Socket socket;
  private final DefaultBHttpClientConnection http = new DefaultBHttpClientConnection(LIMITS);
  private boolean wasAnswered;
  private boolean wasContinued;
  private boolean isReusable;

  Connection(Route route, int timeoutMillis) throws IOException {
    this.route = route;
    socket = route.connect(timeoutMillis);
    http.bind(socket);
  }

  void startTls(SSLSocketFactory factory, Deadline deadline) throws IOException, HttpException {
    configure(deadline);
    Origin server = route.server();
    if (route.hasHttpProxy()) {
      String target = server.host() + ":" + server.port();
      ClassicHttpRequest tunnel = new BasicClassicHttpRequest("CONNECT", null, null, target);
      tunnel.setHeader("Host", target);
      route.proxyHeaders().forEach(tunnel::setHeader);
      http.sendRequestHeader(tunnel);
      http.flush();
      int status = receiveFinalHead(deadline).getCode();
      if (status / 100 != 2) {
        throw route.failure("HTTP " + status + WebResponse.meaning(status) + " for a CONNECT");
      }
    }
    SSLSocket secure =
        (SSLSocket) factory.createSocket(socket, server.bareHost(), server.port(), true);
    SSLParameters parameters = secure.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    secure.setSSLParameters(parameters);
    secure.startHandshake();
    http.bind(secure);
  }

  private void configure(Deadline deadline) throws IOException {
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(deadline.longestWaitMillis());
  }

  /** With {@code asksFirst}, the body is held back until the server has agreed to take it. */
  WebResponse exchange(WebRequest request, boolean asksFirst, Deadline deadline)
      throws IOException, HttpException {
    wasAnswered = false;
    wasContinued = false;
    isReusable = false;
    configure(deadline);
    ClassicHttpRequest message = toMessage(request, asksFirst);
    http.sendRequestHeader(message);
    Optional<ClassicHttpResponse> early = asksFirst ? awaitContinue(deadline) : Optional.empty();
    if (early.isEmpty()) {
      early = sendBody(message, deadline);
    }
    ClassicHttpResponse head = early.isPresent() ? early.get() : receiveFinalHead(deadline);
    Instant arrival = Instant.now();
    Map<String, String> headers = new HashMap<>();
    for (Header header : head.getHeaders()) {
      headers.put(header.getName().toLowerCase(Locale.ROOT), header.getValue());
    }
    boolean isSuccess = head.getCode() / 100 == 2;
    int limit = isSuccess ? ObjectStorage.MAX_SIZE : MAX_ERROR_SIZE;
    ByteString body = ByteString.EMPTY;
    if (MessageSupport.canResponseHaveBody(request.method(), head)) {
      http.receiveResponseEntity(head);
      body = read(head.getEntity(), limit, deadline);
    }
    if (isSuccess && body.size() > limit) {
      throw new InvalidContentException("the answer is larger than any of Once's objects");
    }
    isReusable =
        early.isEmpty()
            && body.size() <= limit
            && DefaultConnectionReuseStrategy.INSTANCE.keepAlive(
                message, head, HttpCoreContext.create());
    return new WebResponse(head.getCode(), headers, body, arrival);
  }

  private ClassicHttpRequest toMessage(WebRequest request, boolean asksFirst) {
    URI uri = URI.create(request.uri().toASCIIString());
    String target =
        (route.isForwarded() ? "http://" + route.server() : "")
            + (uri.getRawPath().isEmpty() ? "/" : uri.getRawPath())
            + (uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery());
    ClassicHttpRequest message = new BasicClassicHttpRequest(request.method(), null, null, target);
    message.setHeader("Host", route.server());
    message.setHeader("User-Agent", "once");
    message.setHeader("Accept", "*/*");
    message.setHeader("Accept-Encoding", "identity");
    if (request.body().isPresent()) {
      ByteString body = request.body().get();
      message.setHeader("Content-Type", "application/octet-stream");
      message.setHeader("Content-Length", body.size());
      message.setEntity(
          new EntityTemplate(
              body.size(), null, null, out -> IOUtils.copy(body.newInput(), out, STEP)));
    }
    if (asksFirst) {
      message.setHeader("Expect", "100-continue");
    }
    if (route.isForwarded()) {
      route.proxyHeaders().forEach(message::setHeader);
    }
    request
        .headers()
        .forEach(
            (name, value) -> {
              if (!OWN_HEADERS.contains(name.toLowerCase(Locale.ROOT))) {
                message.setHeader(name, value);
              }
            });
    return message;
  }

  /** Returns the answer, if the server gives it without the body. */
  private Optional<ClassicHttpResponse> awaitContinue(Deadline deadline)
      throws IOException, HttpException {
    http.flush();
    Timeout continueTimeout =
        Timeout.ofMilliseconds(Math.min(CONTINUE_MILLIS, 1 + deadline.longestWaitMillis() / 3));
    while (!wasContinued && http.isDataAvailable(continueTimeout)) {
      ClassicHttpResponse head = receiveHead(deadline);
      if (head.getCode() >= 200) {
        return Optional.of(head);
      }
    }
    return Optional.empty();
  }

  /** Returns the answer, if the server has refused the body midway and hung up. */
  private Optional<ClassicHttpResponse> sendBody(ClassicHttpRequest message, Deadline deadline)
      throws IOException, HttpException {
    try {
      http.sendRequestEntity(message);
      http.flush();
      return Optional.empty();
    } catch (IOException broken) {
      return Optional.of(
          Optional.of(receiveFinalHead(deadline))
              .filter(head -> head.getCode() >= 300)
              .orElseThrow(() -> broken));
    }
  }

  private ClassicHttpResponse receiveFinalHead(Deadline deadline)
      throws IOException, HttpException {
    ClassicHttpResponse head = receiveHead(deadline);
    while (head.getCode() < 200) {
      head = receiveHead(deadline);
    }
    return head;
  }

  private ClassicHttpResponse receiveHead(Deadline deadline) throws IOException, HttpException {
    ClassicHttpResponse head = http.receiveResponseHeader();
    deadline.received(0);
    wasAnswered = true;
    wasContinued |= head.getCode() == 100;
    return head;
  }

  /** Stops a byte past the limit. Closing the stream would read on to its end. */
  private static ByteString read(HttpEntity entity, int limit, Deadline deadline)
      throws IOException {
    InputStream in = entity.getContent();
    long length = entity.getContentLength();
    byte[] content = new byte[(int) Math.min(length < 0 ? STEP : length, limit) + 1];
    int size = 0;
    for (int count;
        size <= limit
            && (count = in.read(content, size, Math.min(content.length - size, STEP))) >= 0; ) {
      deadline.received(count);
      size += count;
      if (size == content.length) {
        content = Arrays.copyOf(content, Math.min(2 * size, limit + 1));
      }
    }
    return UnsafeByteOperations.unsafeWrap(content, 0, size);
  }

  /** Whether any answer to the last request has arrived. */
  boolean wasAnswered() {
    return wasAnswered;
  }

  /** Whether the server asked for the last request's body, however late. */
  boolean wasContinued() {
    return wasContinued;
  }

  boolean isReusable() {
    return isReusable && !socket.isClosed();
  }

  /** Any thread may. It says no goodbye in TLS, which could block. */
  void close() {
    IOUtils.closeQuietly(socket);
  }
}
