package dev.once.server.reapi;

import dev.once.core.wire.Statuses;
import dev.once.proto.reapi.CapabilitiesGrpc;
import dev.once.proto.reapi.Compressor;
import dev.once.proto.reapi.DigestFunction;
import dev.once.proto.reapi.GetCapabilitiesRequest;
import dev.once.proto.reapi.ServerCapabilities;
import dev.once.server.auth.TokenRole;
import dev.once.server.grpc.Admission;
import io.grpc.stub.StreamObserver;

/** Tells a client what it may do. */
public final class CapabilitiesService extends CapabilitiesGrpc.CapabilitiesImplBase {
  private static final int SYMLINKS_ALLOWED = 2;

  @Override
  public void getCapabilities(
      GetCapabilitiesRequest request, StreamObserver<ServerCapabilities> response) {
    ServerCapabilities.Builder answer = ServerCapabilities.newBuilder();
    answer.getLowApiVersionBuilder().setMajor(2);
    answer.getHighApiVersionBuilder().setMajor(2).setMinor(3);
    answer
        .getCacheCapabilitiesBuilder()
        .addDigestFunctions(DigestFunction.DIGEST_FUNCTION_SHA256)
        .setMaxBatchTotalSizeBytes(BatchService.MAX_BATCH_SIZE)
        .setSymlinkAbsolutePathStrategy(SYMLINKS_ALLOWED)
        .addSupportedCompressors(Compressor.COMPRESSOR_ZSTD)
        .addSupportedBatchUpdateCompressors(Compressor.COMPRESSOR_ZSTD)
        .getActionCacheUpdateCapabilitiesBuilder()
        .setUpdateEnabled(Admission.caller().may(TokenRole.WRITE));
    Statuses.answer(response, answer::build);
  }
}
