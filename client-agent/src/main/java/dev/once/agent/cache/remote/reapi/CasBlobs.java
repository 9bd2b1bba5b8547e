package dev.once.agent.cache.remote.reapi;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Sha256;
import dev.once.proto.reapi.BatchUpdateBlobsRequest;
import dev.once.proto.reapi.BatchUpdateBlobsResponse;
import dev.once.proto.reapi.ByteStreamGrpc;
import dev.once.proto.reapi.ContentAddressableStorageGrpc;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.ReadRequest;
import dev.once.proto.reapi.ReadResponse;
import dev.once.proto.reapi.WriteRequest;
import dev.once.proto.reapi.WriteResponse;
import io.grpc.Channel;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** Moves blobs to and from one instance's content-addressable storage. */
record CasBlobs(Channel channel, String instance) {
  /** Far below any server's limit on a message. Its limit on a batch would have to be asked for. */
  private static final int MAX_MESSAGE = 256 << 10;

  static Digest digestOf(ByteString content) {
    return Digest.newBuilder()
        .setHash(HexFormat.of().formatHex(Sha256.of(content.toByteArray())))
        .setSizeBytes(content.size())
        .build();
  }

  ByteString read(Digest digest, Deadline deadline) throws IOException {
    if (digest.getSizeBytes() > ObjectStorage.MAX_SIZE) {
      throw new InvalidContentException("the blob is larger than any of Once's objects");
    }
    ByteString content = ByteString.EMPTY;
    Iterator<ReadResponse> answers =
        ByteStreamGrpc.newBlockingStub(channel)
            .withMaxInboundMessageSize(ReapiStorage.MAX_ANSWER)
            .read(ReadRequest.newBuilder().setResourceName(resource("", digest)).build());
    while (answers.hasNext()) {
      ByteString data = answers.next().getData();
      deadline.received(data.size());
      content = content.concat(data);
      if (content.size() > digest.getSizeBytes()) {
        throw new InvalidContentException("the blob is larger than its digest says");
      }
    }
    return content;
  }

  void write(List<ByteString> blobs) {
    BatchUpdateBlobsRequest.Builder batch =
        BatchUpdateBlobsRequest.newBuilder().setInstanceName(instance);
    for (ByteString blob : blobs) {
      if (blob.size() > MAX_MESSAGE) {
        stream(blob);
      } else {
        batch.addRequestsBuilder().setDigest(digestOf(blob)).setData(blob);
      }
    }
    for (BatchUpdateBlobsResponse.Blob answer :
        ContentAddressableStorageGrpc.newBlockingStub(channel)
            .batchUpdateBlobs(batch.build())
            .getResponsesList()) {
      if (answer.getStatus().getCode() != Status.Code.OK.value()) {
        throw Status.fromCodeValue(answer.getStatus().getCode())
            .withDescription(answer.getStatus().getMessage())
            .asRuntimeException();
      }
    }
  }

  /** A server that has the blob may answer before the end, and that is a success too. */
  private void stream(ByteString blob) {
    CompletableFuture<Status> ending = new CompletableFuture<>();
    StreamObserver<WriteRequest> requests =
        ByteStreamGrpc.newStub(channel)
            .write(
                new StreamObserver<>() {
                  @Override
                  public void onNext(WriteResponse answer) {
                    long size = answer.getCommittedSize();
                    ending.complete(
                        size == blob.size()
                            ? Status.OK
                            : Status.DATA_LOSS.withDescription(
                                "it kept " + size + " of " + blob.size() + " bytes"));
                  }

                  @Override
                  public void onError(Throwable failure) {
                    ending.complete(Status.fromThrowable(failure));
                  }

                  @Override
                  public void onCompleted() {
                    ending.complete(
                        Status.INTERNAL.withDescription("the upload was not acknowledged"));
                  }
                });
    String name = resource("uploads/" + UUID.randomUUID() + "/", digestOf(blob));
    for (int at = 0; at < blob.size() && !ending.isDone(); at += MAX_MESSAGE) {
      int end = Math.min(at + MAX_MESSAGE, blob.size());
      requests.onNext(
          WriteRequest.newBuilder()
              .setResourceName(at == 0 ? name : "")
              .setWriteOffset(at)
              .setData(blob.substring(at, end))
              .setFinishWrite(end == blob.size())
              .build());
    }
    requests.onCompleted();
    Status status = ending.join();
    if (!status.isOk()) {
      throw status.asRuntimeException();
    }
  }

  private String resource(String upload, Digest digest) {
    return (instance.isEmpty() ? "" : instance + "/")
        + upload
        + "blobs/"
        + digest.getHash()
        + "/"
        + digest.getSizeBytes();
  }
}
