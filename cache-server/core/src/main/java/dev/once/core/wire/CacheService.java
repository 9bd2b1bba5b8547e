package dev.once.core.wire;

import com.google.protobuf.ByteString;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.DescribeRequest;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import dev.once.proto.v1.PutRequest;
import dev.once.proto.v1.PutResponse;
import dev.once.proto.v1.RemoveRequest;
import dev.once.proto.v1.RemoveResponse;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Serves a store as {@code once.v1.Cache}. */
public final class CacheService extends CacheGrpc.CacheImplBase {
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
      Optional<Download> found = stores.get().get(Wire.keys(request.getKeysList()));
      if (found.isEmpty()) {
        responses.onCompleted();
        return;
      }
      Download download = found.get();
      Entry entry = download.entry();
      ByteString key = download.key().bytes();
      GetResponse.Found.Builder head =
          GetResponse.Found.newBuilder()
              .setKey(key)
              .setEntry(entry)
              .setChecksum(Wire.checksum(List.of(key), entry));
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
