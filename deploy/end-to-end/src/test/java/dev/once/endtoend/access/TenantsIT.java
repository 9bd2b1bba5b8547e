package dev.once.endtoend.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.core.store.Upload;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.loadtest.Payloads;
import dev.once.proto.reapi.ByteStreamGrpc;
import dev.once.proto.reapi.WriteRequest;
import dev.once.proto.reapi.WriteResponse;
import dev.once.proto.v1.AdminGrpc;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.ClusterStatusRequest;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.ReportsGrpc;
import dev.once.tools.process.Await;
import dev.once.tools.process.HttpCall;
import io.grpc.StatusException;
import io.grpc.stub.BlockingClientCall;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a token cannot do to others, on each front, and what is left of it once it is revoked. */
class TenantsIT {
  private static final byte[] NOTHING = {};
  private static final Payloads PAYLOADS = new Payloads(1, 1 << 20);

  @RegisterExtension static final Machine machine = new Machine();
  private static final Map<String, String> secrets = new HashMap<>();
  private static Server server;

  @BeforeAll
  static void start() throws IOException {
    for (String token :
        List.of(
            "admin --role admin",
            "main --role write",
            "pull --role write --scope pr",
            "other --role write --namespace other",
            "leaked --role write")) {
      secrets.put(token.split(" ", 2)[0], machine.addToken(token));
    }
    server = new Server(machine, "--tokens tokens --max-size 100M");
    machine.environment.putAll(
        Map.of("ONCE_REMOTE", server.grpc, "ONCE_TOKEN", secrets.get("admin")));
  }

  @AfterAll
  static void stop() {
    server.kill();
  }

  private static HttpCall.Answer http(String token, String request, byte[] body)
      throws IOException {
    return HttpCall.make(server.http, request, secrets.get(token), body);
  }

  private static String dashboard(String token) throws IOException {
    return http(token, "GET /", NOTHING).body().toStringUtf8();
  }

  @Test
  void aPullRequestCannotEvictMain() throws IOException {
    for (int number = 0; number < 10; number++) {
      assertThat(http("main", "PUT /ccache/" + number, PAYLOADS.content(-number)).status())
          .isEqualTo(200);
    }
    try (Endpoint pull = server.connect(secrets.get("pull"))) {
      for (int number = 0; number < 120; number++) {
        Blobs.put(pull.store(), PAYLOADS.key(number), PAYLOADS.content(number));
      }
      assertThat(
              AdminGrpc.newBlockingStub(pull.channel())
                  .clusterStatus(ClusterStatusRequest.getDefaultInstance())
                  .getNodes(0)
                  .getTenantsList())
          .isEmpty();
    }
    for (int number = 0; number < 10; number++) {
      assertThat(http("main", "GET /ccache/" + number, NOTHING).body().toByteArray())
          .isEqualTo(PAYLOADS.content(-number));
    }

    HttpCall.Answer refusal =
        http("pull", "PUT /ccache/large", new Payloads(1, 14 << 20).content(0));
    assertThat(refusal.status()).isEqualTo(507);
    assertThat(refusal.body().toStringUtf8()).contains("half of the quota of the scope pr");
    assertThat(server.metric("once_refusals_total{reason=\"quota\"}")).isOne();
    assertThat(server.metric("once_quota_evicted_bytes_total")).isGreaterThan(90 << 20);
    assertThat(List.of(dashboard("admin"), dashboard("pull")))
        .allMatch(page -> page.contains("\"scope\":\"pr\",\"bytes\""));
    assertThat(List.of(dashboard("main"), dashboard("other")))
        .noneMatch(page -> page.contains("\"pr\"") || page.contains("\"pull\""));
  }

  private static void report(Endpoint client, String label, long share) throws IOException {
    BuildSummary.Builder summary =
        BuildSummary.newBuilder()
            .setBuild(label)
            .setLabel(label)
            .setParts(1)
            .setShare(share)
            .setStartMillis(System.currentTimeMillis());
    ReportsGrpc.newBlockingStub(client.channel())
        .putBuild(PutBuildRequest.newBuilder().setSummary(summary).build());
  }

  @Test
  void entriesThatLookLikeSummariesPushNoBuildOffTheDashboard() throws IOException {
    try (Endpoint main = server.connect(secrets.get("main"));
        Endpoint other = server.connect(secrets.get("other"))) {
      report(main, "nightly", 1);
      byte[] prefix = Sha256.of("builds ".getBytes(UTF_8));
      for (long first = 0; first < 5200; first += Key.MAX_PER_CALL) {
        List<Key> keys =
            LongStream.range(first, first + Key.MAX_PER_CALL)
                .mapToObj(
                    number ->
                        Key.of(
                            ByteBuffer.allocate(Key.SIZE)
                                .put(prefix, 0, 8)
                                .putLong(number)
                                .array()))
                .toList();
        try (Upload upload = other.store().put(keys, Blobs.entry(List.of()))) {
          upload.commit();
        }
      }
    }
    assertThat(List.of(dashboard("main"), dashboard("admin")))
        .allMatch(page -> page.contains("nightly"));
  }

  @Test
  void nothingUnderWayOutlivesARevocation()
      throws IOException, InterruptedException, StatusException {
    String secret = secrets.get("leaked");
    byte[] content = "poison".getBytes(UTF_8);
    String hash = HexFormat.of().formatHex(Sha256.of(content));
    try (Endpoint leaked = server.connect(secret)) {
      Blobs.put(leaked.store(), PAYLOADS.key(-2), new Payloads(2, 20 << 20).content(0));
      try (HttpCall put =
              HttpCall.begin(server.http, "PUT /ccache/poison", secret, content.length);
          Upload upload =
              leaked
                  .store()
                  .put(List.of(PAYLOADS.key(-1)), Blobs.entry(List.of(Chunks.identify(content))));
          Endpoint reader = server.connect(secret);
          Download download = reader.store().get(List.of(PAYLOADS.key(-2))).orElseThrow()) {
        upload.add(Chunks.pack(content));
        BlockingClientCall<WriteRequest, WriteResponse> write =
            ByteStreamGrpc.newBlockingV2Stub(leaked.channel()).write();
        write.write(
            WriteRequest.newBuilder().setResourceName("uploads/1/blobs/" + hash + "/6").build());
        Await.until("all have begun", () -> server.metric("once_calls") == 4);
        machine.succeed("once token revoke --tokens tokens leaked");

        assertThat(put.send(content).answer().status()).isEqualTo(401);
        assertThatThrownBy(upload::commit).hasMessageContaining("has been revoked");
        assertThatThrownBy(() -> Blobs.read(download, 20 << 20))
            .hasMessageContaining("has been revoked");
        assertThatThrownBy(
                () -> {
                  write.write(
                      WriteRequest.newBuilder()
                          .setData(ByteString.copyFrom(content))
                          .setFinishWrite(true)
                          .build());
                  write.halfClose();
                  write.read();
                })
            .hasMessageContaining("has been revoked");
      }
    }
    assertThat(http("main", "GET /ccache/poison", NOTHING).status()).isEqualTo(404);
  }

  @Test
  void aPurgeCoversAnUploadThatIsStillArriving() throws IOException {
    try (HttpCall put = HttpCall.begin(server.http, "PUT /ccache/late", secrets.get("other"), 1)) {
      Await.until("it has begun", () -> server.metric("once_calls") == 1);
      machine.succeed("once purge --token other");
      assertThat(put.send(new byte[1]).answer().body().toStringUtf8()).contains("purged");
    }
    assertThat(http("other", "GET /ccache/late", NOTHING).status()).isEqualTo(404);
    assertThat(http("other", "PUT /ccache/late", new byte[1]).status()).isEqualTo(200);
  }

  @Test
  void aTokenOverItsRateIsSlowedAndThenRefusedAlone() throws IOException {
    try (Server strict = new Server(machine, "--dir strict --tokens tokens --rate-limit 2")) {
      List<HttpCall> calls = new ArrayList<>();
      while (strict.metric("once_refusals_total{reason=\"rate\"}") == 0) {
        assertThat(calls).hasSizeLessThan(500);
        calls.add(HttpCall.begin(strict.http, "GET /ccache/any", secrets.get("pull"), 0));
      }
      assertThat(
              HttpCall.make(strict.http, "GET /ccache/any", secrets.get("main"), NOTHING).status())
          .isEqualTo(404);
      List<String> answers = new ArrayList<>();
      for (HttpCall call : calls) {
        try (call) {
          HttpCall.Answer answer = call.answer();
          answers.add(answer.head() + answer.body().toStringUtf8());
        }
      }
      assertThat(answers)
          .anySatisfy(
              answer ->
                  assertThat(answer)
                      .contains("429", "retry-after: 1", "2 calls a second of --rate-limit"));
      assertThat(strict.metric("once_rate_delays_total")).isPositive();
    }
  }
}
