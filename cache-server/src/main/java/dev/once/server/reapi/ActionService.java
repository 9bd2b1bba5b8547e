package dev.once.server.reapi;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.core.store.Blobs;
import dev.once.core.store.Download;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.wire.Statuses;
import dev.once.proto.reapi.ActionCacheGrpc;
import dev.once.proto.reapi.ActionResult;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.GetActionResultRequest;
import dev.once.proto.reapi.UpdateActionResultRequest;
import dev.once.server.budget.MessageParser;
import dev.once.server.grpc.Admission;
import io.grpc.stub.StreamObserver;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Results by action. */
public final class ActionService extends ActionCacheGrpc.ActionCacheImplBase {
  /** No larger one can be sent to the server. */
  private static final int MAX_RESULT_SIZE = 4 << 20;

  private final Supplier<Store> results;
  private final Supplier<BlobStore> blobs;

  /** Both are asked within each call. */
  public ActionService(Supplier<Store> results, Supplier<BlobStore> blobs) {
    this.results = results;
    this.blobs = blobs;
  }

  @Override
  public void getActionResult(
      GetActionResultRequest request, StreamObserver<ActionResult> response) {
    Statuses.answer(
        response,
        () -> {
          Digests.checkFunction(request.getDigestFunction());
          return inline(
              find(Digests.actionKey(request.getInstanceName(), request.getActionDigest())),
              Set.copyOf(request.getInlineOutputFilesList()));
        });
  }

  /** Sends along the outputs that are asked for, as far as a batch would hold them. */
  private ActionResult inline(ActionResult result, Set<String> paths) throws IOException {
    if (paths.isEmpty()) {
      return result;
    }
    ActionResult.Builder answer = result.toBuilder();
    long room =
        Math.min(BatchService.MAX_BATCH_SIZE, MAX_RESULT_SIZE / 2 - result.getSerializedSize());
    for (ActionResult.File.Builder file : answer.getOutputFilesBuilderList()) {
      long size = file.getDigest().getSizeBytes();
      if (size > 0
          && size <= room
          && file.getContents().isEmpty()
          && paths.contains(file.getPath().toStringUtf8())) {
        room -= size;
        try (Download download = blobs.get().open(file.getDigest())) {
          file.setContents(Blobs.read(download, BatchService.MAX_BATCH_SIZE));
        } catch (InvalidContentException damaged) {
          throw BlobStore.notFound(file.getDigest());
        }
      }
    }
    return answer.build();
  }

  private ActionResult find(Key key) throws IOException {
    try {
      ActionResult result =
          results
              .get()
              .read(
                  List.of(key),
                  download ->
                      MessageParser.parse(
                          ActionResult.getDefaultInstance(),
                          Blobs.read(download, MAX_RESULT_SIZE),
                          Admission.job()))
              .orElseThrow(() -> new FileNotFoundException("the action has no result"));
      new CompletenessCheck(blobs.get()).require(result);
      return result;
    } catch (InvalidContentException | InvalidProtocolBufferException e) {
      throw new FileNotFoundException("the result is unusable: " + e.getMessage());
    }
  }

  @Override
  public void updateActionResult(
      UpdateActionResultRequest request, StreamObserver<ActionResult> response) {
    Statuses.answer(
        response,
        () -> {
          Digests.checkFunction(request.getDigestFunction());
          if (!request.hasActionResult()) {
            throw new InvalidContentException("there is no result in the request");
          }
          for (Digest digest : CompletenessCheck.namedBy(request.getActionResult())) {
            Digests.check(digest);
          }
          Blobs.put(
              results.get(),
              Digests.actionKey(request.getInstanceName(), request.getActionDigest()),
              request.getActionResult().toByteArray());
          return request.getActionResult();
        });
  }
}
