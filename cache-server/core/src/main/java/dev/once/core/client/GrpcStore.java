package dev.once.core.client;

import com.google.protobuf.ByteString;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Upload;
import dev.once.core.store.WholeEntry;
import dev.once.core.wire.Statuses;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.DescribeRequest;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.GetManyRequest;
import dev.once.proto.v1.GetManyResponse;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import dev.once.proto.v1.PutRequest;
import dev.once.proto.v1.PutResponse;
import dev.once.proto.v1.RemoveRequest;
import io.grpc.Channel;
import io.grpc.StatusException;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.commons.io.function.IOSupplier;

/** A store at the other end of a gRPC channel. Nothing that it is sent is taken on trust. */
public final class GrpcStore implements Store {
  private final Channel channel;
  private final Duration timeout;

  /**
   * Makes a client that gives a call up when the server is silent for {@code timeout}. That bounds
   * each message rather than the call, since a large result takes as long as it takes.
   */
  public GrpcStore(Channel channel, Duration timeout) {
    this.channel = channel;
    this.timeout = timeout;
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    return ask(keys).answer().get();
  }

  /** Whether a server is there, even if it refuses us. */
  boolean answers() {
    try {
      get(List.of());
      return true;
    } catch (IOException e) {
      return StoreException.isFinal(e);
    }
  }

  /** A lookup that has been sent. */
  record PendingLookup(IOSupplier<Optional<Download>> answer, Runnable cancel) {}

  PendingLookup ask(List<Key> keys) {
    GetRequest request =
        GetRequest.newBuilder().addAllKeys(Wire.bytes(keys)).setAhead(Wire.AHEAD.get()).build();
    BlockingCall<GetRequest, GetResponse> call =
        new BlockingCall<>(channel, CacheGrpc.getGetMethod(), timeout);
    call.ask(request);
    return new PendingLookup(() -> answer(request, call), call::cancel);
  }

  private Optional<Download> answer(GetRequest request, BlockingCall<?, GetResponse> call)
      throws IOException {
    GetResponse first = call.read();
    if (first == null) {
      return Optional.empty();
    }
    try {
      GetResponse.Found found = first.getFound();
      check(found, request.getKeysList());
      return Optional.of(
          Download.of(
              new Key(found.getKey()), found.getEntry(), () -> nextChunk(call), call::cancel));
    } catch (InvalidContentException e) {
      call.cancel();
      throw e;
    }
  }

  private static void check(GetResponse.Found found, List<ByteString> asked)
      throws InvalidContentException {
    if (!asked.contains(found.getKey())) {
      throw new InvalidContentException("the server answered for a key that was not asked for");
    }
    Wire.check(found.getChecksum(), List.of(found.getKey()), found.getEntry());
    Entries.check(found.getEntry());
  }

  /**
   * Hands the reader the entries that one call brings, and returns the keys that it leaves open.
   */
  List<Key> getMany(List<Key> keys, Consumer<WholeEntry> reader) throws IOException {
    List<ByteString> asked = Wire.bytes(keys);
    BlockingCall<GetManyRequest, GetManyResponse> call =
        new BlockingCall<>(channel, CacheGrpc.getGetManyMethod(), timeout);
    call.ask(GetManyRequest.newBuilder().addAllKeys(asked).build());
    GetManyResponse answer = call.read();
    if (answer == null || call.read() != null) {
      call.cancel();
      throw new InvalidContentException("the server did not answer with one message");
    }
    Set<ByteString> settled = new HashSet<>(answer.getMissingList());
    for (GetManyResponse.Whole whole : answer.getEntriesList()) {
      GetResponse.Found found = whole.getFound();
      check(found, asked);
      if (whole.getChunksCount() != Entries.chunks(found.getEntry()).size()) {
        throw new InvalidContentException("the server sent other chunks than the entry names");
      }
      settled.add(found.getKey());
      reader.accept(
          new WholeEntry(new Key(found.getKey()), found.getEntry(), whole.getChunksList()));
    }
    return keys.stream().filter(key -> !settled.contains(key.bytes())).toList();
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    Writer writer = new Writer(new BlockingCall<>(channel, CacheGrpc.getPutMethod(), timeout));
    PutRequest.Start.Builder start =
        PutRequest.Start.newBuilder().addAllKeys(Wire.bytes(keys)).setEntry(entry);
    start.setChecksum(Wire.checksum(start.getKeysList(), entry));
    writer.write(PutRequest.newBuilder().setStart(start).build());
    return writer;
  }

  @Override
  public void remove(List<Key> keys) throws IOException {
    try {
      hurried().remove(RemoveRequest.newBuilder().addAllKeys(Wire.bytes(keys)).build());
    } catch (StatusException e) {
      throw Statuses.toFailure(e);
    }
  }

  public DescribeResponse describe() throws IOException {
    try {
      return hurried().describe(DescribeRequest.getDefaultInstance());
    } catch (StatusException e) {

      throw Statuses.toFailure(e);
    }
  }

  private CacheGrpc.CacheBlockingV2Stub hurried() {
    return CacheGrpc.newBlockingV2Stub(channel)
        .withDeadlineAfter(timeout.toMillis(), TimeUnit.MILLISECONDS);
  }

  private static ByteString nextChunk(BlockingCall<?, GetResponse> call) throws IOException {
    GetResponse response = call.read();
    if (response == null || !response.hasChunk()) {
      throw new InvalidContentException("the server sent fewer chunks than the entry names");
    }
    return response.getChunk();
  }

  private record Writer(BlockingCall<PutRequest, PutResponse> call) implements Upload {
    void write(PutRequest request) throws IOException {
      if (!call.write(request)) {
        // Reading throws the server's reason.
        call.read();
        throw new IOException("the server ended the upload early");
      }
    }

    @Override
    public void add(ByteString chunk) throws IOException {
      write(PutRequest.newBuilder().setChunk(chunk).build());
    }

    @Override
    public void commit() throws IOException {
      call.halfClose();
      if (call.read() == null) {
        throw new IOException("the server did not acknowledge the upload");
      }
    }

    @Override
    public void close() {
      call.cancel();
    }
  }
}
