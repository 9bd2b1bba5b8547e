package dev.once.core.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(120)
class WebClientTest {
  private static final int LARGE = 2 << 20;
  private static final String EXPECT = "Expect: 100-continue";

  private final ScriptedServer server = new ScriptedServer();
  private final WebClient web = new WebClient(Proxies.NONE, Tls.NONE);

  WebClientTest() throws IOException {}

  @AfterEach
  void stop() throws IOException {
    web.close();
    server.close();
  }

  private static Deadline deadline() {
    return new Deadline(Duration.ofMinutes(1));
  }

  private WebResponse get() throws IOException {
    return web.send(WebRequest.get(server.uri, Map.of()), deadline());
  }

  private WebResponse put(int size) throws IOException {
    return web.send(
        WebRequest.of(server.uri, Map.of(), Optional.of(ByteString.copyFrom(new byte[size]))),
        deadline());
  }

  private static String take(ScriptedServer.Peer peer, int size) throws IOException {
    String head = peer.readHead();
    peer.answer(peer.read(size) == size ? 201 : 400, "");
    return head;
  }

  @Test
  void onlyALargeUploadAsksFirst() throws Exception {
    Future<List<String>> heads =
        server.next(
            peer -> {
              String large = peer.readHead();
              peer.say("HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 100 Continue\r\nVia: a\r\n\r\n");
              peer.answer(peer.read(LARGE) == LARGE ? 201 : 400, "");
              return List.of(large, take(peer, 10));
            });
    assertThat(put(LARGE).status()).isEqualTo(201);
    assertThat(put(10).status()).isEqualTo(201);
    assertThat(heads.get().get(0)).contains(EXPECT);
    assertThat(heads.get().get(1)).doesNotContain(EXPECT);
  }

  @Test
  void aRefusalOfAnUploadIsReadThoughTheServerHangsUp() throws Exception {
    Future<String> head =
        server.next(
            peer -> {
              String seen = peer.readHead();
              peer.answer(403, "AccessDenied");
              return seen;
            });
    assertThat(put(LARGE))
        .returns(403, WebResponse::status)
        .returns("AccessDenied", response -> response.body().toStringUtf8());
    assertThat(head.get()).startsWith("PUT /file ");
  }

  @Test
  void soIsOneThatComesMidway() throws Exception {
    Future<Integer> taken =
        server.next(
            peer -> {
              peer.readHead();
              peer.say("HTTP/1.1 100 Continue\r\n\r\n");
              int size = peer.read(1000);
              peer.socket().setTcpNoDelay(true);
              peer.answer(413, "");
              return size;
            });
    assertThat(put(8 * LARGE).status()).isEqualTo(413);
    assertThat(taken.get()).isEqualTo(1000);
  }

  @Test
  void aServerThatIgnoresTheQuestionIsAskedOnce() throws Exception {
    Future<List<String>> heads = server.next(peer -> List.of(take(peer, LARGE), take(peer, LARGE)));
    assertThat(List.of(put(LARGE).status(), put(LARGE).status())).containsOnly(201);
    assertThat(heads.get()).map(head -> head.contains(EXPECT)).containsExactly(true, false);
  }

  @Test
  void aServerThatRejectsTheQuestionGetsTheUploadWithout() throws Exception {
    Future<String> second =
        server.next(
            peer -> {
              peer.readHead();
              peer.answer(417, "");
              return server.serve(again -> take(again, LARGE));
            });
    assertThat(put(LARGE).status()).isEqualTo(201);
    assertThat(second.get()).doesNotContain(EXPECT);
  }

  @Test
  void aConnectionThatTheServerHasClosedIsReplacedAndOursAreClosedWithTheClient() throws Exception {
    Future<String> first = server.next(peer -> take(peer, 0));
    assertThat(get().status()).isEqualTo(201);
    assertThat(first.get()).startsWith("GET /file HTTP/1.1");
    Future<Integer> afterwards =
        server.next(
            peer -> {
              take(peer, 0);
              return peer.read(1);
            });
    assertThat(get().status()).isEqualTo(201);
    web.close();
    assertThat(afterwards.get()).isZero();
  }

  @Test
  void closingBreaksARequestOff() throws Exception {
    Future<Integer> afterwards =
        server.next(
            peer -> {
              take(peer, 0);
              peer.readHead();
              web.close();
              return peer.read(1);
            });
    assertThat(get().status()).isEqualTo(201);
    assertThatThrownBy(this::get).hasMessageContaining("closed");
    assertThat(afterwards.get()).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "HTTP/1.1 200 OK;Transfer-Encoding: chunked;;2;ab;1;c;0;; | abc",
        "HTTP/1.0 200 OK;;abc | abc",
        "HTTP/1.1 204 No Content;; | ''",
        "HTTP/1.1 200 OK;Content-Length: 9;;abc | the answer was cut short",
        "SSH-2.0-hunter2;; | the answer is not HTTP",
      })
  void readsEachFormOfAnswer(String answer, String outcome) throws Exception {
    Future<String> head = sayOnce(answer.replace(";", "\r\n"));
    String got;
    try {
      got = get().body().toStringUtf8();
    } catch (IOException e) {
      got = e.getMessage();
    }
    assertThat(got).isEqualTo(outcome);
    assertThat(head.get()).contains("Host: " + server.uri.getAuthority());
  }

  private Future<String> sayOnce(String answer) {
    return server.next(
        peer -> {
          String head = peer.readHead();
          peer.say(answer);
          return head;
        });
  }

  @Test
  void anEndlessAnswerIsNotReadToItsEnd() {
    Future<String> unused =
        sayOnce("HTTP/1.0 200 OK\r\n\r\n" + "x".repeat(ObjectStorage.MAX_SIZE + 9));
    assertThatThrownBy(this::get).hasMessageContaining("larger than any of Once's objects");
  }

  @Test
  void aProxyGetsItsPasswordAndATunnelNoOtherSecret() throws Exception {
    Proxies proxies = new Proxies(Map.of("all_proxy", "me:pw@" + server.uri.getAuthority()));
    try (WebClient proxied = new WebClient(proxies, Tls.NONE)) {
      Map<String, String> headers = Map.of("authorization", "hunter2");
      Future<String> plain = sayOnce("HTTP/1.0 404 None\r\n\r\n");
      proxied.send(WebRequest.get(URI.create("http://a_b.test/c?d"), headers), deadline());
      assertThat(plain.get())
          .startsWith("GET http://a_b.test/c?d ")
          .contains("Proxy-Authorization: Basic bWU6cHc=", "hunter2");
      Future<String> tunnel = sayOnce("HTTP/1.0 407 No\r\n\r\n");
      assertThatThrownBy(
              () ->
                  proxied.send(WebRequest.get(URI.create("https://a.test/"), headers), deadline()))
          .hasMessageContaining("the proxy's credentials are wrong");
      assertThat(tunnel.get())
          .startsWith("CONNECT a.test:443 ")
          .contains("Basic bWU6cHc=")
          .doesNotContain("hunter2");
    }
  }
}
