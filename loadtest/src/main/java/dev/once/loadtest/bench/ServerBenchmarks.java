package dev.once.loadtest.bench;

import static dev.once.loadtest.bench.Benchmarks.require;
import static dev.once.loadtest.bench.Benchmarks.say;

import dev.once.loadtest.load.Payloads;
import dev.once.loadtest.load.Traffic;
import dev.once.loadtest.process.Await;
import dev.once.loadtest.process.ServerProcess;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import dev.once.server.client.Credentials;
import dev.once.server.text.ByteSize;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

/** The server under load. Its clients share its cores. */
final class ServerBenchmarks {
  private static final int CLIENTS = 32;
  private static final int SECONDS = 4;
  private static final int ROUNDS = 5;
  private static final Payloads PAYLOADS = new Payloads(1, 64 << 10);

  private ServerBenchmarks() {}

  /** 64 KiB that do not compress, over and over. Times are for 1,000 reads. */
  static void reads(Workspace work) throws IOException, InterruptedException {
    Files.write(work.directory.resolve("value"), PAYLOADS.content(0));
    try (Nginx nginx = Nginx.start(work);
        ServerProcess server =
            ServerProcess.start(work.once, work.directory.resolve("server"), 0, List.of());
        Traffic traffic =
            new Traffic(
                List.of(server.grpc), Credentials.NONE, Duration.ofMinutes(1), CLIENTS, PAYLOADS)) {
      String ours = server.http + "/ccache/value";
      String theirs = "http://127.0.0.1:" + nginx.port + "/value";
      work.time(List.of("curl", "-sf", "-T", "value", ours, "-T", "value", theirs));
      traffic.write(0);
      // The server's JIT needs a while.
      for (int round = 0; round < ROUNDS; round++) {
        wrk(work, ours);
        grpc(server);
      }
      say(
          "HTTP: "
              + new Comparison(ROUNDS, () -> wrk(work, ours), () -> wrk(work, theirs))
                  .describe("nginx"));
      say(
          "gRPC: "
              + new Comparison(ROUNDS, () -> grpc(server), () -> wrk(work, theirs))
                  .describe("nginx"));
    }
  }

  private static double wrk(Workspace work, String url) throws IOException {
    String output = work.output(List.of("wrk", "-t1", "-c" + CLIENTS, "-d" + SECONDS, url));
    require(!output.contains("Non-2xx") && !output.contains("errors"), "no errors, but: " + output);
    return 1e6 / Double.parseDouble(output.replaceFirst("(?s).*Requests/sec: *([\\d.]+).*", "$1"));
  }

  /** Like wrk, it keeps one call open on each connection, and does not look at the bytes. */
  private static double grpc(ServerProcess server) throws IOException, InterruptedException {
    List<ManagedChannel> channels =
        IntStream.range(0, CLIENTS)
            .mapToObj(
                unused ->
                    NettyChannelBuilder.forAddress("127.0.0.1", server.port())
                        .usePlaintext()
                        .directExecutor()
                        .build())
            .toList();
    LongAdder chunks = new LongAdder();
    channels.forEach(channel -> readForever(CacheGrpc.newStub(channel), chunks));
    Await.until("reads have begun", () -> chunks.sum() > CLIENTS);
    chunks.reset();
    Thread.sleep(SECONDS * 1000L);
    long count = chunks.sum();
    channels.forEach(ManagedChannel::shutdown);
    return SECONDS * 1e6 / count;
  }

  private static void readForever(CacheGrpc.CacheStub stub, LongAdder chunks) {
    stub.get(
        GetRequest.newBuilder().addKeys(PAYLOADS.key(0).bytes()).build(),
        new StreamObserver<>() {
          @Override
          public void onNext(GetResponse response) {
            chunks.add(response.hasChunk() ? 1 : 0);
          }

          @Override
          public void onError(Throwable shutDown) {}

          @Override
          public void onCompleted() {
            readForever(stub, chunks);
          }
        });
  }

  static void thousandAgents(Workspace work) throws IOException {
    try (ServerProcess server =
        ServerProcess.start(
            work.once, work.directory.resolve("server"), 0, List.of("--max-size", "300M"))) {
      work.output(
              List.of(
                  work.once,
                  "loadtest",
                  "--remote",
                  server.grpc,
                  "--clients",
                  "1000",
                  "--rate",
                  "500",
                  "--duration",
                  "60s",
                  "--entries",
                  "1000"))
          .lines()
          .forEach(Benchmarks::say);
      require(server.metric("once_evictions_total") > 0, "eviction");
      say(
          "%.0f entries evicted; at most %s resident"
              .formatted(
                  server.metric("once_evictions_total"),
                  ByteSize.format(server.peakResidentBytes())));
    }
  }
}
