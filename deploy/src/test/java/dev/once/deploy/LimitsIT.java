package dev.once.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.loadtest.load.Load;
import dev.once.loadtest.load.Payloads;
import dev.once.loadtest.load.Traffic;
import dev.once.loadtest.process.Await;
import dev.once.proto.v1.ChunkId;
import dev.once.server.client.Credentials;
import dev.once.server.client.Endpoint;
import dev.once.server.store.Blobs;
import dev.once.server.store.Chunks;
import dev.once.server.store.Download;
import dev.once.server.store.Entries;
import dev.once.server.store.RefusedException;
import dev.once.server.store.Store;
import dev.once.server.store.Upload;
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
  void readersThatStandStillCostLittleAndAreCutOff() throws IOException {
    List<Endpoint> readers = new ArrayList<>();
    try (Server server = new Server(machine, "--stall-timeout 8s");
        Endpoint client = server.connect("")) {
      Blobs.put(client.store(), LARGE.key(0), LARGE.content(0));
      Blobs.put(client.store(), SMALL.key(0), SMALL.content(0));
      List<Download> stalled = new ArrayList<>();
      int refused = 0;
      for (int i = 0; i < 400; i++) {
        if (i % 100 == 0) {
          readers.add(server.connect(""));
        }
        try {
          stalled.add(readers.get(i / 100).store().get(List.of(LARGE.key(0))).orElseThrow());
        } catch (RefusedException e) {
          assertThat(e).hasMessageContaining("too many transfers");
          refused++;
        }
      }
      assertThat(refused).isPositive();
      assertThat(client.store().read(List.of(SMALL.key(0)), download -> Blobs.read(download, 1000)))
          .isPresent();
      assertThat(server.peakResidentBytes()).isLessThan(1L << 30);

      Await.until(
          "they are cut off",
          () ->
              server.metric(
                      "once_request_duration_seconds_count{front=\"once\",operation=\"read\"}")
                  > stalled.size());
      assertThatThrownBy(() -> Blobs.read(stalled.get(0), LARGE.size()))
          .isInstanceOf(IOException.class);
      assertThat(
              client
                  .store()
                  .read(List.of(LARGE.key(0)), download -> Blobs.read(download, LARGE.size())))
          .isPresent();
    } finally {
      readers.forEach(Endpoint::close);
    }
  }

  @Test
  void manyLargeUploadsAtOnceAreTakenOrRefused() throws IOException {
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
      assertThat(traffic.lastError()).matches("|.*too many transfers.*");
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
    machine.succeed("once token add --tokens tokens --role read reader");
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
    }
  }
}
