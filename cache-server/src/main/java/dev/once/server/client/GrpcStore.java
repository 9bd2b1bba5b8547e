package dev.once.server.client;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.DescribeRequest;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import dev.once.proto.v1.PutRequest;
import dev.once.proto.v1.PutResponse;
import dev.once.proto.v1.RemoveRequest;
import dev.once.server.store.Download;
import dev.once.server.store.Entries;
import dev.once.server.store.InvalidContentException;
import dev.once.server.store.Key;
import dev.once.server.store.Store;
import dev.once.server.store.Upload;
import dev.once.server.wire.Statuses;
import dev.once.server.wire.Wire;
import io.grpc.Channel;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.stub.BlockingClientCall;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A store at the other end of a gRPC channel. Nothing that it is sent is taken on trust. */
public final class GrpcStore implements Store {
  private interface Step<T extends @Nullable Object> {
    T run() throws StatusException, InterruptedException, TimeoutException;
  }

  private final CacheGrpc.CacheBlockingV2Stub stub;
  private final long patienceMillis;

  /**
   * Makes a client that gives a call up when the server is silent for {@code patience}. That bounds
   * each message rather than the call, since a large result takes as long as it takes.
   */
  public GrpcStore(Channel channel, Duration patience) {
    stub = CacheGrpc.newBlockingV2Stub(channel);
    patienceMillis = patience.toMillis();
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    return ask(keys).await();
  }

  /** A lookup that has been sent. */
  interface Question {
    Optional<Download> await() throws IOException;

    void cancel();
  }

  Question ask(List<Key> keys) {
    GetRequest request = GetRequest.newBuilder().addAllKeys(Wire.bytes(keys)).build();
    BlockingClientCall<?, GetResponse> call = stub.get(request);
    return new Question() {
      @Override
      public Optional<Download> await() throws IOException {
        return answer(request, call);
      }

      @Override
      public void cancel() {
        call.cancel("not needed", null);
      }
    };
  }

  private Optional<Download> answer(GetRequest request, BlockingClientCall<?, GetResponse> call)
      throws IOException {
    GetResponse first = read(call);
    if (first == null) {
      return Optional.empty();
    }
    try {
      GetResponse.Found found = first.getFound();
      if (!request.getKeysList().contains(found.getKey())) {
        throw new InvalidContentException("the server answered for a key that was not asked for");
      }
      if (found.hasChecksum()) {
        Wire.check(found.getChecksum(), List.of(found.getKey()), found.getEntry());
      }
      Entries.check(found.getEntry());
      return Optional.of(new Incoming(call, new Key(found.getKey()), found.getEntry()));
    } catch (InvalidContentException e) {
      call.cancel("invalid answer", e);
      throw e;
    }
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    Writer writer = new Writer(stub.put());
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

  /** A server of the first release has nothing to say. */
  public DescribeResponse describe() throws IOException {
    try {
      return hurried().describe(DescribeRequest.getDefaultInstance());
    } catch (StatusException e) {
      if (e.getStatus().getCode() == Status.Code.UNIMPLEMENTED) {
        return DescribeResponse.getDefaultInstance();
      }
      throw Statuses.toFailure(e);
    }
  }

  private CacheGrpc.CacheBlockingV2Stub hurried() {
    return stub.withDeadlineAfter(patienceMillis, TimeUnit.MILLISECONDS);
  }

  private <T> @Nullable T read(BlockingClientCall<?, T> call) throws IOException {
    return this.<@Nullable T>attempt(call, () -> call.read(patienceMillis, TimeUnit.MILLISECONDS));
  }

  private <T extends @Nullable Object> T attempt(BlockingClientCall<?, ?> call, Step<T> step)
      throws IOException {
    try {
      return step.run();
    } catch (StatusException e) {
      throw Statuses.toFailure(e);
    } catch (TimeoutException e) {
      call.cancel("no answer", e);
      throw new IOException("no answer within " + patienceMillis + " ms", e);
    } catch (InterruptedException e) {
      call.cancel("interrupted", e);
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  private final class Incoming implements Download {
    private final BlockingClientCall<?, GetResponse> call;
    private final Key key;
    private final Entry entry;

    Incoming(BlockingClientCall<?, GetResponse> call, Key key, Entry entry) {
      this.call = call;
      this.key = key;
      this.entry = entry;
    }

    @Override
    public Key key() {
      return key;
    }

    @Override
    public Entry entry() {
      return entry;
    }

    @Override
    public ByteString nextChunk() throws IOException {
      GetResponse response = read(call);
      if (response == null || !response.hasChunk()) {
        throw new InvalidContentException("the server sent fewer chunks than the entry names");
      }
      return response.getChunk();
    }

    @Override
    public void close() {
      call.cancel("done", null);
    }
  }

  private final class Writer implements Upload {
    private final BlockingClientCall<PutRequest, PutResponse> call;

    Writer(BlockingClientCall<PutRequest, PutResponse> call) {
      this.call = call;
    }

    void write(PutRequest request) throws IOException {
      if (!attempt(call, () -> call.write(request, patienceMillis, TimeUnit.MILLISECONDS))) {
        // Reading throws the server's reason.
        read(call);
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
      if (read(call) == null) {
        throw new IOException("the server did not acknowledge the upload");
      }
    }

    @Override
    public void close() {
      call.cancel("done", null);
    }
  }
}
