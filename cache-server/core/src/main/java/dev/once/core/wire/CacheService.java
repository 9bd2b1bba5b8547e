package dev.once.core.wire;

import com.google.protobuf.ByteString;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.core.store.WholeEntry;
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
import dev.once.proto.v1.RemoveResponse;
import io.grpc.Context;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Serves a store as {@code once.v1.Cache}. */
public final class CacheService extends CacheGrpc.CacheImplBase {
  /** A larger entry gains little from sharing a call, and would hold up the others. */
  private static final int MAX_SIZE_AMONG_MANY = 512 << 10;

  /** With one more entry, the answer still fits into a message. */
  private static final int FULL_ANSWER = 384 << 10;

  /** Entries that come from a bucket or another node are better asked for side by side. */
  private static final long MAX_NANOS_FOR_MANY = TimeUnit.MILLISECONDS.toNanos(250);

  private final Supplier<Store> stores;
  private final IOSupplier<DescribeResponse> description;

  /** Both are asked within each call, and so can depend on who makes it. */
  public CacheService(Supplier<Store> stores, IOSupplier<DescribeResponse> description) {
    this.stores = stores;
    this.description = description;
  }

  /** For clients that may use the whole store. */
  public CacheService(Store store) {
    this(() -> store, DescribeResponse::getDefaultInstance);
  }

  @Override
  public void get(GetRequest request, StreamObserver<GetResponse> responses) {
    try {
      Optional<Download> found =
          storeToRead(request.getAhead()).get(Wire.keys(request.getKeysList()));
      if (found.isEmpty()) {
        responses.onCompleted();
        return;
      }
      Download download = found.get();
      Entry entry = download.entry();
      GetResponse.Found head = headOf(download);
      Sender.send(
          responses,
          1 + Entries.chunks(entry).size(),
          index ->
              (index == 0
                      ? GetResponse.newBuilder().setFound(head)
                      : GetResponse.newBuilder().setChunk(download.nextChunk()))
                  .build(),
          download::close);
    } catch (IOException e) {
      responses.onError(Statuses.of(e));
    }
  }

  private Store storeToRead(boolean ahead) {
    Context reading = Context.current().withValue(Wire.AHEAD, ahead);
    Context before = reading.attach();
    try {
      return stores.get();
    } finally {
      reading.detach(before);
    }
  }

  private static GetResponse.Found headOf(Download download) {
    ByteString key = download.key().bytes();
    return GetResponse.Found.newBuilder()
        .setKey(key)
        .setEntry(download.entry())
        .setChecksum(Wire.checksum(List.of(key), download.entry()))
        .build();
  }

  @Override
  public void getMany(GetManyRequest request, StreamObserver<GetManyResponse> response) {
    Statuses.answer(response, () -> gather(storeToRead(true), Wire.keys(request.getKeysList())));
  }

  private static GetManyResponse gather(Store store, List<Key> keys) throws IOException {
    GetManyResponse.Builder answer = GetManyResponse.newBuilder();
    long start = System.nanoTime();
    int size = 0;
    for (Key key : keys) {
      try (Download download = store.get(List.of(key)).orElse(null)) {
        if (download == null) {
          answer.addMissing(key.bytes());
        } else if (Entries.size(download.entry()) <= MAX_SIZE_AMONG_MANY) {
          WholeEntry whole = WholeEntry.of(download);
          answer.addEntriesBuilder().setFound(headOf(download)).addAllChunks(whole.chunks());
          size += whole.size();
        }
      }
      if (size > FULL_ANSWER || System.nanoTime() - start > MAX_NANOS_FOR_MANY) {
        break;
      }
    }
    return answer.build();
  }

  @Override
  public StreamObserver<PutRequest> put(StreamObserver<PutResponse> response) {
    return new Receiver<>(response, new UploadSink(stores.get()));
  }

  @Override
  public void remove(RemoveRequest request, StreamObserver<RemoveResponse> response) {
    Statuses.answer(
        response,
        () -> {
          stores.get().remove(Wire.keys(request.getKeysList()));
          return RemoveResponse.getDefaultInstance();
        });
  }

  @Override
  public void describe(DescribeRequest request, StreamObserver<DescribeResponse> response) {
    Statuses.answer(response, description);
  }

  private static final class UploadSink implements Receiver.Sink<PutRequest, PutResponse> {
    private final Store store;
    private @Nullable Upload upload;

    UploadSink(Store store) {
      this.store = store;
    }

    @Override
    public void accept(PutRequest request) throws IOException {
      PutRequest.Start start = request.getStart();
      if (upload == null && start.getKeysCount() > 0) {
        Wire.check(start.getChecksum(), start.getKeysList(), start.getEntry());
        upload = store.put(Wire.keys(start.getKeysList()), start.getEntry());
      } else if (upload != null && request.hasChunk()) {
        upload.add(request.getChunk());
      } else {
        throw outOfOrder();
      }
    }

    @Override
    public PutResponse finish() throws IOException {
      if (upload == null) {
        throw outOfOrder();
      }
      upload.commit();
      return PutResponse.getDefaultInstance();
    }

    @Override
    public void close() {
      if (upload != null) {
        upload.close();
      }
    }

    private static InvalidContentException outOfOrder() {
      return new InvalidContentException("an upload is one start with keys, then chunks");
    }
  }
}
