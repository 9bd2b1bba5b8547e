package dev.once.server.reapi;

import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.InvalidContentException;
import dev.once.core.wire.Statuses;
import dev.once.proto.reapi.BatchReadBlobsRequest;
import dev.once.proto.reapi.BatchReadBlobsResponse;
import dev.once.proto.reapi.BatchUpdateBlobsRequest;
import dev.once.proto.reapi.BatchUpdateBlobsResponse;
import dev.once.proto.reapi.BlobStatus;
import dev.once.proto.reapi.Compressor;
import dev.once.proto.reapi.ContentAddressableStorageGrpc;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.FindMissingBlobsRequest;
import dev.once.proto.reapi.FindMissingBlobsResponse;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;

/** Small blobs, many in a call. */
public final class BatchService
    extends ContentAddressableStorageGrpc.ContentAddressableStorageImplBase {
  static final int MAX_BATCH_SIZE = Chunks.MAX_SIZE;

  private static final int MAX_BLOBS = 20_000;

  private final Supplier<BlobStore> blobs;

  public BatchService(Supplier<BlobStore> blobs) {
    this.blobs = blobs;
  }

  @Override
  public void findMissingBlobs(
      FindMissingBlobsRequest request, StreamObserver<FindMissingBlobsResponse> response) {
    Statuses.answer(
        response,
        () -> {
          Digests.checkFunction(request.getDigestFunction());
          return FindMissingBlobsResponse.newBuilder()
              .addAllMissingBlobDigests(blobs.get().missing(request.getBlobDigestsList()))
              .build();
        });
  }

  @Override
  public void batchUpdateBlobs(
      BatchUpdateBlobsRequest request, StreamObserver<BatchUpdateBlobsResponse> response) {
    Statuses.answer(
        response,
        () -> {
          blobs.get().requireWriter();
          Digests.checkFunction(request.getDigestFunction());
          checkSize(
              request.getRequestsList().stream()
                  .map(BatchUpdateBlobsRequest.Blob::getDigest)
                  .toList());
          BatchUpdateBlobsResponse.Builder answer = BatchUpdateBlobsResponse.newBuilder();
          request
              .getRequestsList()
              .forEach(
                  blob ->
                      answer
                          .addResponsesBuilder()
                          .setDigest(blob.getDigest())
                          .setStatus(update(blob)));
          return answer.build();
        });
  }

  private BlobStatus update(BatchUpdateBlobsRequest.Blob blob) {
    if (blob.getCompressor() == Compressor.UNRECOGNIZED) {
      return statusOf(new InvalidContentException("only zstd is supported"));
    }
    try (BlobWriter writer =
        blobs.get().write(blob.getDigest(), blob.getCompressor() == Compressor.COMPRESSOR_ZSTD)) {
      writer.write(blob.getData());
      writer.commit();
      return BlobStatus.getDefaultInstance();
    } catch (IOException e) {
      return statusOf(e);
    }
  }

  @Override
  public void batchReadBlobs(
      BatchReadBlobsRequest request, StreamObserver<BatchReadBlobsResponse> response) {
    Statuses.answer(
        response,
        () -> {
          Digests.checkFunction(request.getDigestFunction());
          checkSize(request.getDigestsList());
          BatchReadBlobsResponse.Builder answer = BatchReadBlobsResponse.newBuilder();
          request
              .getDigestsList()
              .forEach(digest -> read(digest, answer.addResponsesBuilder().setDigest(digest)));
          return answer.build();
        });
  }

  private void read(Digest digest, BatchReadBlobsResponse.Blob.Builder blob) {
    try (Download download = blobs.get().open(digest)) {
      try {
        blob.setData(Blobs.read(download, MAX_BATCH_SIZE))
            .setStatus(BlobStatus.getDefaultInstance());
      } catch (InvalidContentException damaged) {
        throw BlobStore.notFound(digest);
      }
    } catch (IOException e) {
      blob.setStatus(statusOf(e));
    }
  }

  private static void checkSize(List<Digest> digests) throws InvalidContentException {
    if (digests.size() > MAX_BLOBS
        || digests.stream().mapToDouble(digest -> Math.max(0, digest.getSizeBytes())).sum()
            > MAX_BATCH_SIZE) {
      throw new InvalidContentException(
          "a batch has at most " + MAX_BLOBS + " blobs and " + MAX_BATCH_SIZE + " bytes");
    }
  }

  private static BlobStatus statusOf(IOException failure) {
    return BlobStatus.newBuilder()
        .setCode(Statuses.of(failure).getStatus().getCode().value())
        .setMessage(String.valueOf(failure.getMessage()))
        .build();
  }
}
