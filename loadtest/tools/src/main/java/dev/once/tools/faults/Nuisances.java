package dev.once.tools.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Closer;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.protobuf.ByteString;
import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Sha256;
import dev.once.core.store.Threads;
import dev.once.core.store.Upload;
import dev.once.core.wire.Tls;
import dev.once.core.wire.Wire;
import dev.once.loadtest.Payloads;
import dev.once.proto.reapi.BatchReadBlobsRequest;
import dev.once.proto.reapi.BatchUpdateBlobsRequest;
import dev.once.proto.reapi.ByteStreamGrpc;
import dev.once.proto.reapi.ContentAddressableStorageGrpc;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.WriteRequest;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.PutRequest;
import dev.once.tools.process.HttpCall;
import dev.once.tools.process.ServerProcess;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthGrpc;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/** Clients that are slow, silent, cancelled, unauthenticated or over their limits, until closed. */
final class Nuisances implements AutoCloseable {
  /**
   * Larger than the sockets' buffers, so that a reader who stops leaves the server holding some.
   */
  private static final Payloads LARGE = new Payloads(7, 6 << 20);

  private static final int LARGE_COUNT = 3;
  private static final Duration TIMEOUT = Duration.ofSeconds(3);

  /**
   * The secrets of a token that may write, of one with a scope, and of one that calls too often.
   */
  record Secrets(String slow, String scoped, String hasty) {}

  /** One round. What it leaves with the closer stays open for the round's pause. */
  private interface Habit {
    void indulge(ServerProcess server, Closer open, SplittableRandom random) throws IOException;
  }

  private final List<ServerProcess> servers;
  private final Secrets secrets;
  private final CountDownLatch closed = new CountDownLatch(1);
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("nuisance"));
  private final AtomicLong nextEntry = new AtomicLong(System.nanoTime());
  private final LongAdder rounds = new LongAdder();
  private int habits;
  private int overfills;

  Nuisances(List<ServerProcess> servers, Secrets secrets) throws IOException {
    this.servers = servers;
    this.secrets = secrets;
    try (Endpoint client = connect(servers.get(0), secrets.slow(), Duration.ofMinutes(1))) {
      for (int number = 0; number < LARGE_COUNT; number++) {
        Blobs.put(client.store(), LARGE.key(number), LARGE.content(number));
        HttpCall.make(
            servers.get(0).http,
            "PUT /ccache/large" + number,
            secrets.slow(),
            LARGE.content(number));
      }
    }
    repeat(this::stopReading, 8000);
    repeat(this::stopReadingHttp, 8000);
    repeat(this::stopWriting, 8000);
    repeat(this::stopWritingHttp, 8000);
    repeat(this::leaveBatchesUnread, 8000);
    repeat(this::trickle, 100);
    repeat(this::cancel, 500);
    repeat(this::showNoToken, 3000);
    repeat(this::overfillAScope, 1000);
    repeat(this::callTooOften, 10_000);
  }

  long rounds() {
    return rounds.sum();
  }

  private void repeat(Habit habit, int longestPauseMillis) {
    SplittableRandom random = new SplittableRandom(++habits);
    threads.execute(
        () -> {
          for (int round = 0; closed.getCount() > 0; round++) {
            try (Closer open = Closer.create()) {
              try {
                habit.indulge(servers.get(round % servers.size()), open, random);
              } catch (IOException refusedOrCutOff) {
                // That is what the server should do to these.
              }
              pause(longestPauseMillis / 4 + random.nextInt(longestPauseMillis * 3 / 4));
            } catch (IOException e) {
              // It was closed from the other end.
            }
            rounds.increment();
          }
        });
  }

  private void pause(int millis) {
    boolean unused = Uninterruptibles.awaitUninterruptibly(closed, millis, TimeUnit.MILLISECONDS);
  }

  private static Endpoint connect(ServerProcess server, String secret, Duration timeout) {
    return new Endpoint(server.grpc, new Credentials(secret, "", Tls.NONE), timeout, () -> {});
  }

  private static Endpoint connect(ServerProcess server, String secret, Closer open) {
    Endpoint client = connect(server, secret, TIMEOUT);
    open.register(client::close);
    return client;
  }

  /**
   * gRPC keeps a call's unread answers until the call is cancelled, even if its channel has gone.
   */
  private static Channel channel(ServerProcess server, String secret, Closer open)
      throws IOException {
    return ClientInterceptors.intercept(
        connect(server, secret, open).channel(),
        new ClientInterceptor() {
          @Override
          public <Q, R> ClientCall<Q, R> interceptCall(
              MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
            ClientCall<Q, R> call = next.newCall(method, options);
            open.register(() -> call.cancel("the round is over", null));
            return call;
          }
        });
  }

  private static HttpCall keep(HttpCall call, Closer open) {
    open.register(call::close);
    return call;
  }

  /** Sends a request, and asks for no answer. */
  private static <Q> ClientCall<Q, ?> send(
      Channel channel, MethodDescriptor<Q, ?> method, Q request) {
    ClientCall<Q, ?> call = start(channel, method);
    call.sendMessage(request);
    if (method.getType().clientSendsOneMessage()) {
      call.halfClose();
    }
    return call;
  }

  private static <Q, R> ClientCall<Q, R> start(Channel channel, MethodDescriptor<Q, R> method) {
    ClientCall<Q, R> call = channel.newCall(method, CallOptions.DEFAULT);
    call.start(new ClientCall.Listener<>() {}, new Metadata());
    return call;
  }

  private void stopReading(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    for (int connection = 0; connection < 6; connection++) {
      Channel channel = channel(server, secrets.slow(), open);
      for (int call = 0; call < 8; call++) {
        send(
            channel,
            CacheGrpc.getGetMethod(),
            GetRequest.newBuilder()
                .addKeys(LARGE.key(random.nextInt(LARGE_COUNT)).bytes())
                .build());
      }
    }
  }

  private void stopReadingHttp(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    for (int call = 0; call < 40; call++) {
      keep(
          HttpCall.begin(
              server.http, "GET /ccache/large" + random.nextInt(LARGE_COUNT), secrets.slow(), 0),
          open);
    }
    keep(HttpCall.begin(server.http, "GET /", secrets.slow(), 0), open);
  }

  private void stopWriting(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    Channel channel = channel(server, secrets.slow(), open);
    Entry entry = Blobs.entry(Collections.nCopies(3, Chunks.identify(new byte[Chunks.MAX_SIZE])));
    for (int call = 0; call < 40; call++) {
      start(channel, CacheGrpc.getPutMethod());
      PutRequest.Start.Builder begin =
          PutRequest.Start.newBuilder().addKeys(LARGE.key(-1 - call).bytes()).setEntry(entry);
      begin.setChecksum(Wire.checksum(begin.getKeysList(), entry));
      send(channel, CacheGrpc.getPutMethod(), PutRequest.newBuilder().setStart(begin).build());
      String resource = "uploads/%d/blobs/%s/%d".formatted(call, LARGE.key(call), LARGE.size());
      send(
          channel,
          ByteStreamGrpc.getWriteMethod(),
          WriteRequest.newBuilder().setResourceName(resource).build());
    }
  }

  private void stopWritingHttp(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    for (int call = 0; call < 80; call++) {
      keep(HttpCall.begin(server.http, "PUT /ccache/never", secrets.slow(), LARGE.size()), open)
          .send(new byte[random.nextInt(20_000)]);
    }
  }

  private void leaveBatchesUnread(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    byte[] blob = new Payloads(7, 1_000_000).content(0);
    Digest digest =
        Digest.newBuilder()
            .setHash(HexFormat.of().formatHex(Sha256.of(blob)))
            .setSizeBytes(blob.length)
            .build();
    Channel channel = channel(server, secrets.slow(), open);
    BatchUpdateBlobsRequest.Builder update = BatchUpdateBlobsRequest.newBuilder();
    update.addRequestsBuilder().setDigest(digest).setData(ByteString.copyFrom(blob));
    send(channel, ContentAddressableStorageGrpc.getBatchUpdateBlobsMethod(), update.build());
    for (int call = 0; call < 30; call++) {
      send(
          channel,
          ContentAddressableStorageGrpc.getBatchReadBlobsMethod(),
          BatchReadBlobsRequest.newBuilder().addDigests(digest).build());
    }
  }

  private void trickle(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    HttpCall upload =
        keep(HttpCall.begin(server.http, "PUT /ccache/never", secrets.slow(), LARGE.size()), open);
    HttpCall download =
        keep(HttpCall.begin(server.http, "GET /ccache/large0", secrets.slow(), 0), open);
    for (int step = 0; step < 50; step++) {
      upload.send(new byte[1]);
      download.skip(1000);
      pause(100);
    }
  }

  private void cancel(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    int number = random.nextInt(LARGE_COUNT);
    Endpoint client = connect(server, secrets.scoped(), open);
    send(
            client.channel(),
            CacheGrpc.getGetMethod(),
            GetRequest.newBuilder().addKeys(LARGE.key(number).bytes()).build())
        .cancel("bored", null);
    client.store().read(List.of(LARGE.key(number)), Download::nextChunk);
    HttpCall.make(server.http, "HEAD /ccache/large" + number, secrets.scoped(), new byte[0]);
    try (HttpCall download =
        HttpCall.begin(server.http, "GET /ccache/large" + number, secrets.scoped(), 0)) {
      download.skip(random.nextInt(1 << 20));
    }
    byte[] chunk = new Payloads(7, 300_000).content(nextEntry.getAndIncrement());
    try (Upload upload =
        client
            .store()
            .put(
                List.of(LARGE.key(-1)),
                Blobs.entry(Collections.nCopies(2, Chunks.identify(chunk))))) {
      upload.add(Chunks.pack(chunk));
    }
    keep(HttpCall.begin(server.http, "PUT /ccache/never", secrets.scoped(), LARGE.size()), open)
        .send(new byte[1_200_000]);
  }

  private void showNoToken(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    Channel channel = channel(server, "wrong", open);
    for (int call = 0; call < 30; call++) {
      String service = "x".repeat(call < 5 ? 1 << 20 : 1000);
      send(
          channel,
          HealthGrpc.getWatchMethod(),
          HealthCheckRequest.newBuilder().setService(service).build());
      send(
          channel,
          CacheGrpc.getPutMethod(),
          PutRequest.newBuilder().setChunk(ByteString.copyFrom(new byte[50_000])).build());
    }
    byte[] noise = new byte[2000];
    for (String url : List.of(server.http, server.grpc)) {
      for (int call = 0; call < 10; call++) {
        random.nextBytes(noise);
        keep(new HttpCall(url), open);
        keep(new HttpCall(url), open).send(noise);
      }
    }
    keep(new HttpCall(server.http), open)
        .send("GET /metrics HTTP/1.1\r\n\r\n".repeat(100).getBytes(UTF_8));
    keep(HttpCall.begin(server.http, "PUT /ccache/never", "wrong", LARGE.size()), open).send(noise);
  }

  private void overfillAScope(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    long number = nextEntry.getAndIncrement();
    // The large ones are more than half of the quota.
    Payloads payloads = new Payloads(7, overfills++ % 8 == 1 ? LARGE.size() : 2 << 20);
    try (Endpoint client = connect(server, secrets.scoped(), Duration.ofMinutes(1))) {
      Blobs.put(client.store(), payloads.key(number), payloads.content(number));
    }
  }

  private void callTooOften(ServerProcess server, Closer open, SplittableRandom random)
      throws IOException {
    for (int connection = 0; connection < 12; connection++) {
      Channel channel = channel(server, secrets.hasty(), open);
      for (int call = 0; call < 120; call++) {
        send(channel, CacheGrpc.getGetMethod(), GetRequest.getDefaultInstance());
      }
    }
  }

  @Override
  public void close() {
    closed.countDown();
    MoreExecutors.shutdownAndAwaitTermination(threads, Duration.ofMinutes(4));
  }
}
