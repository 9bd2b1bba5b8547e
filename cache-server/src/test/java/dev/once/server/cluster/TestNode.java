package dev.once.server.cluster;

import com.google.protobuf.ByteString;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.core.store.Quotas;
import dev.once.core.store.Replica;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Upload;
import dev.once.core.text.Log;
import dev.once.core.wire.CacheService;
import dev.once.core.wire.Statuses;
import dev.once.core.wire.Tls;
import dev.once.proto.v1.ClusterSettings;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.OfferRequest;
import dev.once.proto.v1.OfferResponse;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PeerGrpc;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** A real store on a loopback port, whose view of the cluster a test sets in place of etcd. */
final class TestNode implements AutoCloseable {
  final Replica replica;
  final Member member;
  final Peers peers;
  final AtomicInteger offered = new AtomicInteger();
  volatile boolean failsOffers;

  private final RocksStore disk;
  private final Server server;
  private ClusterView view =
      ClusterView.of(ClusterSettings.getDefaultInstance(), List.of(), Map.of());

  /** Each scope may hold 1 MiB. */
  TestNode(Path directory, String id) throws IOException {
    disk = new RocksStore(directory.resolve(id), 100 << 20, Results.UNHEARD);
    replica = disk.asReplica();
    Quotas quotas =
        disk.quotas(
            Quotas.Limit.parse("100%").orElseThrow(), Quotas.Limit.parse("1%").orElseThrow());
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(new CacheService(quotas.limit(replica)))
            .addService(new Offers())
            .build()
            .start();
    member = Member.newBuilder().setId(id).setUrl("grpc://127.0.0.1:" + server.getPort()).build();
    peers =
        new Peers(
            id,
            () -> view,
            Tls.NONE,
            Duration.ofMinutes(1),
            new Log(new PrintWriter(Writer.nullWriter())));
  }

  private final class Offers extends PeerGrpc.PeerImplBase {
    @Override
    public void offer(OfferRequest request, StreamObserver<OfferResponse> response) {
      Statuses.answer(
          response,
          () -> {
            if (failsOffers) {
              throw new IOException("down");
            }
            offered.addAndGet(request.getItemsCount());
            return Copier.answer(request, replica);
          });
    }
  }

  void see(int replicas, Member... members) {
    view =
        ClusterView.of(
            ClusterSettings.newBuilder().setReplicas(replicas).build(), List.of(members), Map.of());
  }

  void put(Key key, byte[] content, long writtenMicros) throws IOException {
    Origin.Builder origin = Origin.newBuilder().setWrittenMicros(writtenMicros);
    try (Upload upload =
        replica.put(List.of(key), Results.entry(content).toBuilder().setOrigin(origin).build())) {
      for (byte[] chunk : Results.split(content)) {
        upload.add(Chunks.pack(chunk));
      }
      upload.commit();
    }
  }

  /** In order of last use. */
  List<Replica.Holding> holdings() throws IOException {
    List<Replica.Holding> all = new ArrayList<>();
    Replica.Page page = new Replica.Page(List.of(), ByteString.EMPTY, false);
    while (!page.last()) {
      page = replica.page(page.next());
      all.addAll(page.holdings());
    }
    return all;
  }

  List<Key> keys() throws IOException {
    return holdings().stream().map(Replica.Holding::key).toList();
  }

  @Override
  public void close() {
    see(1);
    peers.tidy();
    server.shutdownNow();
    disk.close();
  }
}
