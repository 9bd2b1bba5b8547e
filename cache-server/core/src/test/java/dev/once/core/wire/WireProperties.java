package dev.once.core.wire;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.MoreFiles;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.core.store.Chunks;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.core.store.Replica;
import dev.once.core.store.Results;
import dev.once.core.store.RocksStore;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.PutRequest;
import dev.once.proto.v1.PutResponse;
import dev.once.proto.v1.Role;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.BlockingClientCall;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;

class WireProperties {
  private Path directory;
  private RocksStore disk;
  private Server server;
  private ManagedChannel channel;

  @BeforeProperty
  void start() throws IOException {
    directory = Files.createTempDirectory("once-wire");
    disk = new RocksStore(directory, 1L << 30, Results.UNHEARD);
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(new CacheService(disk))
            .build()
            .start();
    channel =
        NettyChannelBuilder.forAddress(server.getListenSockets().get(0)).usePlaintext().build();
  }

  @AfterProperty
  void stop() throws IOException {
    channel.shutdownNow();
    server.shutdownNow();
    disk.close();
    MoreFiles.deleteRecursively(directory);
  }

  /** Digests cover the chunks; this is about everything else that decides what a hit writes. */
  @Property(tries = 1, seed = "1", shrinking = ShrinkingMode.OFF)
  void noFlippedBitChangesAnUploadUnnoticed(@ForAll long seed)
      throws IOException, InterruptedException {
    byte[] content = Results.randomBytes(seed, 10);
    Output output = Results.entry(content).getOutputs(0);
    Entry entry =
        Entry.newBuilder()
            .addOutputs(output)
            .addOutputs(output.toBuilder().setRole(Role.ROLE_STDERR))
            .build();
    List<Key> keys = List.of(Results.key(seed), Results.key("other"));
    PutRequest.Start sent =
        PutRequest.Start.newBuilder()
            .addAllKeys(Wire.bytes(keys))
            .setEntry(entry)
            .setChecksum(Wire.checksum(Wire.bytes(keys), entry))
            .build();
    assertThat(isAccepted(sent.toByteArray(), content)).isTrue();
    takeOut(keys, entry);

    for (int bit = 0; bit < 8 * sent.getSerializedSize(); bit++) {
      byte[] bytes = sent.toByteArray();
      bytes[bit / 8] ^= (byte) (1 << bit % 8);
      if (isAccepted(bytes, content)) {
        takeOut(keys, entry);
      }
    }
    assertThat(holdings()).isEmpty();
  }

  private boolean isAccepted(byte[] received, byte[] content) throws InterruptedException {
    try {
      PutRequest.Start start = PutRequest.Start.parseFrom(received);
      BlockingClientCall<PutRequest, PutResponse> call = CacheGrpc.newBlockingV2Stub(channel).put();
      call.write(PutRequest.newBuilder().setStart(start).build());
      for (int left = Entries.chunks(start.getEntry()).size(); left > 0; left--) {
        call.write(PutRequest.newBuilder().setChunk(Chunks.pack(content)).build());
      }
      call.halfClose();
      return call.read() != null;
    } catch (InvalidProtocolBufferException e) {
      return false;
    } catch (StatusException e) {
      assertThat(e.getStatus().getCode()).isEqualTo(Status.Code.INVALID_ARGUMENT);
      return false;
    }
  }

  /** Asserts that the store holds just this, and empties it. */
  private void takeOut(List<Key> keys, Entry entry) throws IOException {
    assertThat(holdings())
        .allMatch(held -> held.entry().getOutputsList().equals(entry.getOutputsList()))
        .extracting(Replica.Holding::key)
        .containsExactlyInAnyOrderElementsOf(keys);
    disk.remove(keys);
  }

  private List<Replica.Holding> holdings() throws IOException {
    return disk.asReplica().page(ByteString.EMPTY).holdings();
  }
}
