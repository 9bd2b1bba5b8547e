package dev.once.core.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

/** Stands in on loopback for S3, STS, a container's agent and an instance's metadata. */
final class MockAws implements AutoCloseable {
  record Seen(String method, String path, Headers headers, String body) {
    String authorization() {
      return headers.getFirst("Authorization");
    }

    String sessionToken() {
      return headers.getFirst("X-Amz-Security-Token");
    }
  }

  record Answer(int status, String body, Map<String, String> headers) {
    static Answer error(int status, String code, String message) {
      return new Answer(
          status,
          "<Error><Code>%s</Code><Message>%s</Message></Error>".formatted(code, message),
          Map.of());
    }
  }

  static final Answer NO_SUCH_KEY = Answer.error(404, "NoSuchKey", "none");

  final String url;
  final List<Seen> toS3 = new CopyOnWriteArrayList<>();
  final List<Seen> forCredentials = new CopyOnWriteArrayList<>();
  volatile Function<Seen, Answer> s3 = request -> NO_SUCH_KEY;
  volatile Instant now = Instant.now();
  volatile boolean hasRole = true;
  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

  MockAws() throws IOException {
    server.createContext("/", this::serve);
    server.start();
    url = "http://127.0.0.1:" + server.getAddress().getPort();
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getRawPath();
      String text = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
      String method = exchange.getRequestMethod();
      Seen request =
          new Seen(
              method,
              path,
              exchange.getRequestHeaders(),
              method.equals("POST") ? URLDecoder.decode(text, UTF_8) : text);
      // Java's server answers a connection's later requests 40 ms late.
      exchange.getResponseHeaders().set("Connection", "close");
      boolean isS3 = request.path().startsWith("/bucket/");
      (isS3 ? toS3 : forCredentials).add(request);
      Answer answer =
          isS3
              ? s3.apply(request)
              : new Answer(hasRole ? 200 : 404, credentials(request), Map.of());
      answer.headers().forEach(exchange.getResponseHeaders()::set);
      byte[] body = answer.body().getBytes(UTF_8);
      exchange.sendResponseHeaders(answer.status(), body.length);
      exchange.getResponseBody().write(body);
    }
  }

  private String credentials(Seen request) {
    String id = "GRANTED" + forCredentials.size();
    Instant expiry = now.plus(Duration.ofHours(1));
    if (request.path().endsWith("/api/token")
        || request.path().endsWith("/security-credentials/")) {
      return "name";
    }
    if (!request.body().startsWith("Action=")) {
      return "{\"AccessKeyId\": \"%s\", \"SecretAccessKey\": \"granted-secret\", \"Token\": \"granted-token\", \"Expiration\": \"%s\"}"
          .formatted(id, expiry);
    }
    return """
        <%1$sResponse><%1$sResult><Credentials><AccessKeyId>%2$s</AccessKeyId>
        <SecretAccessKey>granted-secret</SecretAccessKey><SessionToken>granted-token</SessionToken>
        <Expiration>%3$s</Expiration></Credentials></%1$sResult></%1$sResponse>"""
        .formatted(request.body().split("[=&]", 3)[1], id, expiry);
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
