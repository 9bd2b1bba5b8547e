package dev.once.agent.cache.remote.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.core.client.Credentials;
import dev.once.core.objects.Deadline;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToIntFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HttpStorageTest {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final String NAME = "a".repeat(64);
  private static final ByteString CONTENT = ByteString.copyFromUtf8("content");
  private static final int AS_USUAL = 0;

  private final Map<String, byte[]> files = new ConcurrentHashMap<>();
  private final List<String> withCredentials = new CopyOnWriteArrayList<>();
  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
  private final HttpStorage storage =
      new HttpStorage(
          new RemoteSettings(
              List.of("http://127.0.0.1:" + server.getAddress().getPort() + "/once"),
              new Credentials("token", "", Tls.NONE),
              TIMEOUT,
              Map.of("x-key", "secret"),
              "",
              "",
              Map.of()));
  private volatile ToIntFunction<HttpExchange> quirk = exchange -> AS_USUAL;

  HttpStorageTest() throws IOException {
    server.createContext("/", this::serve);
    server.start();
  }

  @AfterEach
  void stop() {
    storage.close();
    server.stop(0);
  }

  private static String path(HttpExchange exchange) {
    return exchange.getRequestURI().getPath();
  }

  private static boolean isUpload(HttpExchange exchange) {
    return exchange.getRequestMethod().equals("PUT");
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      byte[] body = exchange.getRequestBody().readAllBytes();
      if (exchange.getRequestHeaders().containsKey("Authorization")
          || exchange.getRequestHeaders().containsKey("X-Key")) {
        withCredentials.add(path(exchange));
      }
      int status = quirk.applyAsInt(exchange);
      byte[] file = files.get(path(exchange));
      if (status != AS_USUAL) {
        exchange.sendResponseHeaders(status, -1);
      } else if (isUpload(exchange)) {
        files.put(path(exchange), body);
        exchange.sendResponseHeaders(201, -1);
      } else if (file == null) {
        exchange.sendResponseHeaders(404, -1);
      } else {
        exchange.sendResponseHeaders(200, file.length);
        exchange.getResponseBody().write(file);
      }
    }
  }

  private void put() throws IOException {
    storage.put(NAME, CONTENT, new Deadline(TIMEOUT));
  }

  private Optional<ByteString> get() throws IOException {
    return storage.get(NAME, new Deadline(TIMEOUT));
  }

  private void assertStoresIn(String folder) throws IOException {
    put();
    assertThat(get()).contains(CONTENT);
    assertThat(files).containsOnlyKeys(folder + NAME);
  }

  @Test
  void findsBazelRemotesFolder() throws IOException {
    quirk = exchange -> path(exchange).startsWith("/once/ac/") ? AS_USUAL : 400;
    assertStoresIn("/once/ac/");
  }

  @Test
  void aForbiddenUploadMovesNothingThoughItIsTheFirstRequest() throws IOException {
    quirk = exchange -> isUpload(exchange) && !path(exchange).contains("/ac/") ? 400 : AS_USUAL;
    assertThatThrownBy(this::put).hasMessageContaining("HTTP 400");
    quirk = exchange -> AS_USUAL;
    assertStoresIn("/once/");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void norDoesASpellOfBadRequests(int length) throws IOException {
    AtomicInteger left = new AtomicInteger(length);
    quirk = exchange -> left.getAndDecrement() > 0 ? 400 : AS_USUAL;
    assertThatThrownBy(this::get).hasMessageContaining("HTTP 400");
    assertStoresIn("/once/");
  }

  private void redirect(int status, String folder) {
    quirk =
        exchange -> {
          exchange.getResponseHeaders().set("Location", folder + NAME);
          return path(exchange).startsWith("/once/") ? status : AS_USUAL;
        };
  }

  @ParameterizedTest
  @ValueSource(ints = {301, 302, 307, 308})
  void followsARedirectToAnotherHostWithoutTheCredentials(int status) throws IOException {
    redirect(status, "//localhost:" + server.getAddress().getPort() + "/moved/");
    assertStoresIn("/moved/");
    assertThat(withCredentials).containsOnly("/once/" + NAME);
  }

  @Test
  void aDownloadFollowsSeeOtherButNoLoop() throws IOException {
    redirect(307, "/moved/");
    put();
    redirect(303, "/moved/");
    assertThat(get()).contains(CONTENT);
    redirect(302, "/once/");
    assertThatThrownBy(this::get).hasMessage("it redirects more than 10 times");
  }
}
