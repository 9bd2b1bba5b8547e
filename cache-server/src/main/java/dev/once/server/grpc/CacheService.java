package dev.once.server.grpc;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.CacheGrpc;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import dev.once.proto.v1.PutRequest;
import dev.once.proto.v1.PutResponse;
import dev.once.server.store.Download;
import dev.once.server.store.Entries;
import dev.once.server.store.InvalidContentException;
import dev.once.server.store.Key;
import dev.once.server.store.Store;
import dev.once.server.store.Upload;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Serves a store as {@code once.v1.Cache}. */
public final class CacheService extends CacheGrpc.CacheImplBase {
  private final Store store;

  public CacheService(Store store) {
    this.store = store;
  }

  @Override
  public void get(GetRequest request, StreamObserver<GetResponse> responses) {
    try {
      Optional<Download> found = store.get(keys(request.getKeysList()));
      if (found.isPresent()) {
        new Sender(found.get(), (ServerCallStreamObserver<GetResponse>) responses).start();
      } else {
        responses.onCompleted();
      }
    } catch (IOException e) {
      responses.onError(toStatus(e));
    }
  }

  @Override
  public StreamObserver<PutRequest> put(StreamObserver<PutResponse> response) {
    return new Receiver(response);
  }

  private static List<Key> keys(List<ByteString> raw) throws InvalidContentException {
    if (raw.size() > Key.MAX_PER_CALL) {
      throw new InvalidContentException("a call names at most " + Key.MAX_PER_CALL + " keys");
    }
    try {
      return raw.stream().map(Key::new).toList();
    } catch (IllegalArgumentException e) {
      throw new InvalidContentException(String.valueOf(e.getMessage()));
    }
  }

  private static StatusException toStatus(IOException e) {
    Status status =
        e instanceof InvalidContentException ? Status.INVALID_ARGUMENT : Status.UNAVAILABLE;
    return status.withDescription(e.getMessage()).asException();
  }

  /** Reads a chunk only when the client can take it, so a slow one costs no buffer or thread. */
  private static final class Sender {
    private final Download download;
    private final ServerCallStreamObserver<GetResponse> responses;
    private int chunksLeft;
    private boolean done;

    Sender(Download download, ServerCallStreamObserver<GetResponse> responses) {
      this.download = download;
      this.responses = responses;
      chunksLeft = Entries.chunks(download.entry()).size();
    }

    void start() {
      responses.setOnCancelHandler(this::finish);
      responses.setOnReadyHandler(this::sendWhileReady);
      GetResponse.Found.Builder found =
          GetResponse.Found.newBuilder().setKey(download.key().bytes()).setEntry(download.entry());
      responses.onNext(GetResponse.newBuilder().setFound(found).build());
      sendWhileReady();
    }

    private void sendWhileReady() {
      if (done) {
        return;
      }
      try {
        for (; chunksLeft > 0 && responses.isReady(); chunksLeft--) {
          responses.onNext(GetResponse.newBuilder().setChunk(download.nextChunk()).build());
        }
        if (chunksLeft == 0) {
          finish();
          responses.onCompleted();
        }
      } catch (IOException e) {
        finish();
        responses.onError(Status.DATA_LOSS.withDescription(e.getMessage()).asException());
      }
    }

    private void finish() {
      done = true;
      download.close();
    }
  }

  private final class Receiver implements StreamObserver<PutRequest> {
    private final StreamObserver<PutResponse> response;
    private @Nullable Upload upload;
    private boolean failed;

    Receiver(StreamObserver<PutResponse> response) {
      this.response = response;
    }

    @Override
    public void onNext(PutRequest request) {
      if (failed) {
        return;
      }
      try {
        if (upload == null && request.getStart().getKeysCount() > 0) {
          upload = store.put(keys(request.getStart().getKeysList()), request.getStart().getEntry());
        } else if (upload != null && request.hasChunk()) {
          upload.add(request.getChunk());
        } else {
          throw outOfOrder();
        }
      } catch (IOException e) {
        fail(e);
      }
    }

    @Override
    public void onCompleted() {
      if (failed) {
        return;
      }
      try {
        if (upload == null) {
          throw outOfOrder();
        }
        upload.commit();
        upload.close();
        response.onNext(PutResponse.getDefaultInstance());
        response.onCompleted();
      } catch (IOException e) {
        fail(e);
      }
    }

    @Override
    public void onError(Throwable cause) {
      failed = true;
      if (upload != null) {
        upload.close();
      }
    }

    private void fail(IOException cause) {
      onError(cause);
      response.onError(toStatus(cause));
    }

    private static InvalidContentException outOfOrder() {
      return new InvalidContentException("an upload is one start with keys, then chunks");
    }
  }
}
