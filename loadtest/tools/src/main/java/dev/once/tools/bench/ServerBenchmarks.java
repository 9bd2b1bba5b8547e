package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.say;
import static dev.once.tools.bench.Benchmarks.show;

import dev.once.core.client.Credentials;
import dev.once.core.text.ByteSize;
import dev.once.loadtest.Payloads;
import dev.once.loadtest.Traffic;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.GetRequest;
import dev.once.tools.process.Await;
import dev.once.tools.process.ServerProcess;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The server under load. Its clients share its cores. */
final class ServerBenchmarks {
  private static final int CLIENTS = 32;
  private static final int SECONDS = 2;
  private static final int ROUNDS = 5;

  /**
   * The JITs of the server and of the gRPC client share the cores with the load, and take this
   * long.
   */
  private static final int WARM_UP_ROUNDS = 15;

  /** These fit among the chunks that the server keeps in memory, and the many do not. */
  private static final int FEW_VALUES = 500;

  private static final int MANY_VALUES = 4000;
  private static final Payloads PAYLOADS = new Payloads(1, 64 << 10);

  private ServerBenchmarks() {}

  /** Values of 64 KiB that do not compress, in turn. Times are for 1,000 reads. */
  static void reads(Workspace work) throws IOException, InterruptedException {
    Path store = work.directory.resolve("server");
    try (ServerProcess server = ServerProcess.start(work.once, store, 0, List.of());
        Traffic traffic =
            new Traffic(
                List.of(server.grpc), Credentials.NONE, Duration.ofMinutes(1), 1, PAYLOADS)) {
      Path files = Files.createDirectories(work.directory.resolve("nginx/ccache"));
      for (int number = 0; number < MANY_VALUES; number++) {
        Files.write(files.resolve("v" + number), PAYLOADS.content(number));
        traffic.write(number);
      }
      work.time(
          List.of(
              "curl",
              "-sf",
              "-T",
              "nginx/ccache/v[0-" + (MANY_VALUES - 1) + "]",
              server.http + "/ccache/"));
      server.stop();
    }
    // After a restart the values are in RocksDB's files, and no longer in its write buffer.
    try (Nginx nginx = Nginx.start(work);
        ServerProcess server = ServerProcess.start(work.once, store, 0, List.of())) {
      List<ManagedChannel> channels = connect(server);
      for (int round = 0; round < WARM_UP_ROUNDS; round++) {
        wrk(work, server.http, FEW_VALUES);
        grpc(channels, FEW_VALUES);
      }
      for (int values : List.of(FEW_VALUES, MANY_VALUES)) {
        Comparison.Contender peer = () -> wrk(work, "http://127.0.0.1:" + nginx.port, values);
        show(
            "HTTP, " + values + " values",
            new Comparison(ROUNDS, () -> wrk(work, server.http, values), peer),
            "nginx");
        show(
            "gRPC, " + values + " values",
            new Comparison(ROUNDS, () -> grpc(channels, values), peer),
            "nginx");
      }
      channels.forEach(ManagedChannel::shutdownNow);
    }
  }

  private static double wrk(Workspace work, String url, int values) throws IOException {
    work.write(
        "paths.lua",
        """
      local requests, n = {}, 0
      function init() for i = 1, %d do requests[i] = wrk.format("GET", "/ccache/v" .. i - 1) end end
      function request() n = n %% #requests + 1; return requests[n] end
      """
            .formatted(values));
    String output =
        work.output(List.of("wrk", "-t1", "-c" + CLIENTS, "-d" + SECONDS, "-s", "paths.lua", url));
    require(!output.contains("Non-2xx") && !output.contains("errors"), "no errors, but: " + output);
    return 1e6 / Double.parseDouble(output.replaceFirst("(?s).*Requests/sec: *([\\d.]+).*", "$1"));
  }

  /** Gives each answer's size, and leaves it unparsed. */
  private static final MethodDescriptor<GetRequest, Integer> GET_SIZES =
      CacheGrpc.getGetMethod().toBuilder(
              CacheGrpc.getGetMethod().getRequestMarshaller(),
              new MethodDescriptor.Marshaller<Integer>() {
                @Override
                public InputStream stream(Integer size) {
                  throw new UnsupportedOperationException("answers are only read");
                }

                @Override
                public Integer parse(InputStream answer) {
                  try {
                    return answer.available();
                  } catch (IOException e) {
                    throw new UncheckedIOException(e);
                  }
                }
              })
          .build();

  /** As an agent's do, they last: a new one costs far more than one of wrk's. */
  private static List<ManagedChannel> connect(ServerProcess server) {
    return IntStream.range(0, CLIENTS)
        .mapToObj(
            unused ->
                NettyChannelBuilder.forAddress("127.0.0.1", server.port())
                    .usePlaintext()
                    .directExecutor()
                    .flowControlWindow(1 << 20)
                    .build())
        .toList();
  }

  /** Like wrk, it keeps one call open on each connection, and does not look at the bytes. */
  private static double grpc(List<ManagedChannel> channels, int values)
      throws IOException, InterruptedException {
    LongAdder chunks = new LongAdder();
    List<GetRequest> requests =
        IntStream.range(0, values)
            .mapToObj(
                number -> GetRequest.newBuilder().addKeys(PAYLOADS.key(number).bytes()).build())
            .toList();
    AtomicInteger sent = new AtomicInteger();
    Supplier<GetRequest> next = () -> requests.get(sent.getAndIncrement() % values);
    AtomicBoolean over = new AtomicBoolean();
    channels.forEach(channel -> readUntil(over, channel, next, chunks));
    Await.until("reads have begun", () -> chunks.sum() > CLIENTS);
    chunks.reset();
    Thread.sleep(SECONDS * 1000L);
    long count = chunks.sum();
    over.set(true);
    return SECONDS * 1e6 / count;
  }

  private static void readUntil(
      AtomicBoolean over, ManagedChannel channel, Supplier<GetRequest> next, LongAdder chunks) {
    ClientCalls.asyncServerStreamingCall(
        channel.newCall(GET_SIZES, CallOptions.DEFAULT),
        next.get(),
        new StreamObserver<>() {
          @Override
          public void onNext(Integer size) {
            chunks.add(size > PAYLOADS.size() ? 1 : 0);
          }

          @Override
          public void onError(Throwable endsThisReader) {}

          @Override
          public void onCompleted() {
            if (!over.get()) {
              readUntil(over, channel, next, chunks);
            }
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
                  "--warm-up",
                  "30s",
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
