package dev.once.endtoend.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.io.Closer;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Entries;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.loadtest.Load;
import dev.once.loadtest.Payloads;
import dev.once.loadtest.Traffic;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.PutUnitRequest;
import dev.once.proto.v1.ReportAccepted;
import dev.once.proto.v1.ReportsGrpc;
import dev.once.tools.process.Await;
import dev.once.tools.process.HttpCall;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.StatusException;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import io.grpc.reflection.v1.ServiceResponse;
import io.grpc.stub.BlockingClientCall;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Heavy and bad input to a server, under the memory cap that it always has. */
class LimitsIT {
  private static final Payloads LARGE = new Payloads(1, 16 << 20);
  private static final Payloads SMALL = new Payloads(1, 1000);

  private final Machine machine = new Machine();

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  /** Together they ask for 6 GiB. */
  @Test
  void readersThatStandStillCostLittleAndGiveWay() throws IOException {
    try (Server server = new Server(machine, "--stall-timeout 10m");
        Endpoint client = server.connect("");
        Closer readers = Closer.create()) {
      Blobs.put(client.store(), LARGE.key(0), LARGE.content(0));
      Blobs.put(client.store(), SMALL.key(0), SMALL.content(0));
      HttpCall.make(server.http, "PUT /ccache/large", "", LARGE.content(0));
      for (int connection = 0; connection < 3; connection++) {
        Endpoint reader = server.connect("");
        readers.register(reader::close);
        for (int call = 0; call < 100; call++) {
          sendAndIgnore(
              reader,
              CacheGrpc.getGetMethod(),
              GetRequest.newBuilder().addKeys(LARGE.key(0).bytes()).build());
        }
      }
      for (int call = 0; call < 100; call++) {
        readers.register(HttpCall.begin(server.http, "GET /ccache/large", "", 0)::close);
      }
      Await.until("they fill the memory", () -> server.metric("once_waiting_calls") > 200);
      Await.until(
          "their answers show as buffers in use",
          () -> server.metric("once_buffer_used_bytes") > 0);

      assertThat(client.store().present(List.of(SMALL.key(0)))).hasSize(1);
      assertThat(
              client
                  .store()
                  .read(List.of(LARGE.key(0)), download -> Blobs.read(download, LARGE.size())))
          .contains(ByteString.copyFrom(LARGE.content(0)));
      assertThat(HttpCall.make(server.http, "GET /", "", new byte[0]).status()).isEqualTo(200);
      assertThat(server.metric("once_cut_off_total")).isPositive();
      assertThat(server.metric("once_refusals_total{reason=\"busy\"}")).isZero();
      assertThat(server.peakResidentBytes()).isLessThan(1L << 30);
    }
  }

  private static <Q, R> void sendAndIgnore(
      Endpoint client, MethodDescriptor<Q, R> method, Q request) throws IOException {
    ClientCall<Q, R> call = client.channel().newCall(method, CallOptions.DEFAULT);
    call.start(new ClientCall.Listener<>() {}, new Metadata());
    call.sendMessage(request);
    call.halfClose();
  }

  /** A file that eviction cannot remove keeps every writer waiting, for 30 seconds each. */
  @Test
  void writersThatWaitHoldUpNoReadAndAreNotTakenForStalled() throws IOException {
    machine.succeed("mkdir -p server/db; truncate -s 200M server/db/ballast");
    try (Server server = new Server(machine, "--max-size 100M --stall-timeout 2s");
        Endpoint client = server.connect("");
        Closer writers = Closer.create()) {
      List<Future<ReportAccepted>> reports = new ArrayList<>();
      for (int number = 0; number < 70; number++) {
        reports.add(
            ReportsGrpc.newFutureStub(client.channel())
                .putUnit(PutUnitRequest.newBuilder().setKey(SMALL.key(number).bytes()).build()));
        writers.register(HttpCall.begin(server.http, "PUT /ccache/" + number, "", 0)::close);
      }
      HttpCall silent = HttpCall.begin(server.http, "PUT /ccache/silent", "", 1);
      writers.register(silent::close);
      Await.until("they wait", () -> server.metric("once_calls") > 140);

      assertThat(client.store().get(List.of(SMALL.key(0)))).isEmpty();
      assertThat(HttpCall.make(server.http, "GET /ccache/0", "", new byte[0]).status())
          .isEqualTo(404);
      assertThat(HttpCall.make(server.http, "GET /healthz", "", new byte[0]).status())
          .isEqualTo(200);
      Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(3));
      assertThat(reports).noneMatch(Future::isDone);

      machine.succeed("rm server/db/ballast");
      reports.forEach(Futures::getUnchecked);
      assertThat(silent.skip(1)).as("it is cut off once it is the client's turn").isZero();
    }
  }

  @Test
  void connectionsWithoutATokenDisplaceOnlyEachOther() throws IOException {
    String token = machine.addToken("--role write ci");
    try (Server server = new Server(machine, "--tokens tokens");
        HttpCall upload = HttpCall.begin(server.http, "PUT /ccache/a", token, 1);
        HttpCall oldest = new HttpCall(server.http);
        Closer strangers = Closer.create()) {
      Await.until("the upload has begun", () -> server.metric("once_calls") == 1);
      for (int count = 0; count < 1100; count++) {
        strangers.register(new HttpCall(server.http)::close);
      }
      assertThat(oldest.skip(1)).isZero();
      assertThat(server.metric("once_refusals_total{reason=\"busy\"}")).isPositive();
      assertThat(upload.send(new byte[1]).answer().status()).isEqualTo(200);
    }
  }

  @Test
  void manyLargeUploadsAtOnceAreSlowedAndNotRefused() throws IOException {
    try (Server server = new Server(machine, "--max-size 1G");
        Traffic traffic =
            new Traffic(
                List.of(server.grpc),
                Credentials.NONE,
                Duration.ofMinutes(1),
                100,
                new Payloads(1, 2 << 20))) {
      try (Load load = new Load(traffic, new Load.Shape(0, 100, 0, 1, 1))) {
        Await.until("it has taken some", () -> load.requests() > 0 && traffic.acknowledged() > 120);
      }
      assertThat(server.metric("once_refusals_total{reason=\"busy\"}")).isZero();
      assertThat(traffic.countLost(0)).isZero();
      assertThat(server.peakResidentBytes()).isLessThan(1L << 30);
    }
  }

  @Test
  void refusesWhatIsPastALimitAndGoesOn() throws IOException {
    try (Server server = new Server(machine, "--max-size 100M");
        Endpoint client = server.connect("")) {
      Store store = client.store();
      ChunkId chunk = Chunks.identify(new byte[Chunks.MAX_SIZE]);
      assertThatThrownBy(
              () ->
                  upload(
                      store, Collections.nCopies(Entries.MAX_CHUNKS + 1, chunk), ByteString.EMPTY))
          .hasMessageContaining("at most 4096 chunks");
      assertThatThrownBy(
              () -> upload(store, List.of(chunk), ByteString.copyFrom(new byte[2 << 20])))
          .hasMessageContaining("exceeds maximum size");
      assertThatThrownBy(() -> upload(store, List.of(chunk), Chunks.pack(new byte[200 << 20])))
          .hasMessageContaining("cannot be decompressed");
      assertThatThrownBy(() -> Blobs.put(store, LARGE.key(0), new Payloads(1, 60 << 20).content(0)))
          .hasMessageContaining("half of the cache");
      assertThatThrownBy(() -> store.get(IntStream.range(0, 33).mapToObj(SMALL::key).toList()))
          .hasMessageContaining("at most 32 keys");

      assertThat(server.metric("once_live_bytes")).isZero();
      Blobs.put(store, SMALL.key(0), SMALL.content(0));
      assertThat(server.metric("once_live_bytes")).isPositive();
    }
  }

  private static void upload(Store store, List<ChunkId> named, ByteString chunk)
      throws IOException {
    try (Upload upload = store.put(List.of(SMALL.key(0)), Blobs.entry(named))) {
      upload.add(chunk);
      upload.commit();
    }
  }

  @Test
  void closesHttpConnectionsThatSayNothingOrNonsense() throws IOException {
    try (Server server = new Server(machine, "--stall-timeout 1s")) {
      assertThat(exchange(server, "GET /healthz HT")).isEmpty();
      assertThat(exchange(server, "GET /" + "x".repeat(5000) + " HTTP/1.1\r\n\r\n"))
          .startsWith("HTTP/1.1 400");
      assertThat(exchange(server, "GET /healthz HTTP/1.1\r\n\r\nGET /none HTTP/1.1\r\n\r\n"))
          .containsSubsequence("200 OK", "404 Not Found");
    }
  }

  private static String exchange(Server server, String request) throws IOException {
    try (Socket socket =
        new Socket(InetAddress.getLoopbackAddress(), URI.create(server.http).getPort())) {
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  @Test
  void healthAndReflectionNeedNoToken() throws IOException, StatusException, InterruptedException {
    machine.addToken("--role read reader");
    try (Server server = new Server(machine, "--tokens tokens");
        Endpoint client = server.connect("")) {
      assertThat(
              HealthGrpc.newBlockingV2Stub(client.channel())
                  .check(HealthCheckRequest.getDefaultInstance())
                  .getStatus())
          .isEqualTo(HealthCheckResponse.ServingStatus.SERVING);
      BlockingClientCall<ServerReflectionRequest, ServerReflectionResponse> call =
          ServerReflectionGrpc.newBlockingV2Stub(client.channel()).serverReflectionInfo();
      call.write(ServerReflectionRequest.newBuilder().setListServices("").build());
      assertThat(call.read().getListServicesResponse().getServiceList())
          .extracting(ServiceResponse::getName)
          .contains("once.v1.Cache", "once.v1.Admin");
      call.cancel("done", null);

      HealthCheckRequest large =
          HealthCheckRequest.newBuilder().setService("x".repeat(100_000)).build();
      for (String encoding : List.of("identity", "gzip")) {
        assertThatThrownBy(
                () ->
                    HealthGrpc.newBlockingV2Stub(client.channel())
                        .withCompression(encoding)
                        .check(large))
            .hasMessageContaining("exceeds maximum size 4096");
      }
    }
  }
}
