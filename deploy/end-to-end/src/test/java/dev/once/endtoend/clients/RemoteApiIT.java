package dev.once.endtoend.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import dev.once.core.client.Endpoint;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.loadtest.Payloads;
import dev.once.proto.reapi.ActionCacheGrpc;
import dev.once.proto.reapi.ActionResult;
import dev.once.proto.reapi.BatchReadBlobsRequest;
import dev.once.proto.reapi.BatchUpdateBlobsRequest;
import dev.once.proto.reapi.ByteStreamGrpc;
import dev.once.proto.reapi.Compressor;
import dev.once.proto.reapi.ContentAddressableStorageGrpc;
import dev.once.proto.reapi.Digest;
import dev.once.proto.reapi.DirectoryNodes;
import dev.once.proto.reapi.FindMissingBlobsRequest;
import dev.once.proto.reapi.GetActionResultRequest;
import dev.once.proto.reapi.QueryWriteStatusRequest;
import dev.once.proto.reapi.QueryWriteStatusResponse;
import dev.once.proto.reapi.ReadRequest;
import dev.once.proto.reapi.ReadResponse;
import dev.once.proto.reapi.UpdateActionResultRequest;
import dev.once.proto.reapi.WriteRequest;
import dev.once.proto.reapi.WriteResponse;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.stub.BlockingClientCall;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The parts of the Remote Execution API that Debian's Bazel does not use. */
class RemoteApiIT {
  @RegisterExtension static final Machine machine = new Machine();

  private static final byte[] CONTENT = new Payloads(1, 5 * Chunks.MAX_SIZE / 2).content(0);
  private static final Digest DIGEST = digest(CONTENT);

  private static Server server;
  private static Endpoint writer;
  private static Endpoint reader;

  @BeforeAll
  static void start() throws IOException {
    String write = machine.addToken("--role write writer");
    String read = machine.addToken("--role read reader");
    server = new Server(machine, "--tokens tokens");
    writer = server.connect(write);
    reader = server.connect(read);
  }

  @AfterAll
  static void stop() {
    writer.close();
    reader.close();
    server.kill();
  }

  private static Digest digest(byte[] content) {
    return Digest.newBuilder()
        .setHash(HexFormat.of().formatHex(Sha256.of(content)))
        .setSizeBytes(content.length)
        .build();
  }

  private static String name(String kind, Digest digest) {
    return kind + "/" + digest.getHash() + "/" + digest.getSizeBytes();
  }

  private static long write(Endpoint client, String resource, byte[] data, long firstOffset)
      throws Exception {
    BlockingClientCall<WriteRequest, WriteResponse> call =
        ByteStreamGrpc.newBlockingV2Stub(client.channel()).write();
    for (int at = 0; at < data.length; at += 100_000) {
      int count = Math.min(100_000, data.length - at);
      call.write(
          WriteRequest.newBuilder()
              .setResourceName(at == 0 ? "main/uploads/1/" + resource : "")
              .setWriteOffset(firstOffset + at)
              .setData(ByteString.copyFrom(data, at, count))
              .setFinishWrite(at + count == data.length)
              .build());
    }
    call.halfClose();
    return call.read().getCommittedSize();
  }

  private static byte[] read(String resource, long offset, long limit) throws Exception {
    BlockingClientCall<?, ReadResponse> call =
        ByteStreamGrpc.newBlockingV2Stub(reader.channel())
            .read(
                ReadRequest.newBuilder()
                    .setResourceName(resource)
                    .setReadOffset(offset)
                    .setReadLimit(limit)
                    .build());
    ByteArrayOutputStream data = new ByteArrayOutputStream();
    while (call.hasNext()) {
      call.read().getData().writeTo(data);
    }
    return data.toByteArray();
  }

  private static void assertFails(
      Status.Code code, org.assertj.core.api.ThrowableAssert.ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            StatusException.class,
            e -> assertThat(e.getStatus().getCode()).as(e.getMessage()).isEqualTo(code));
  }

  @Test
  void streamsWithOffsetsAndZstd() throws Exception {
    String plain = name("blobs", DIGEST);
    String compressed = name("compressed-blobs/zstd", DIGEST);
    byte[] packed = Zstd.compress(CONTENT);
    QueryWriteStatusRequest query =
        QueryWriteStatusRequest.newBuilder().setResourceName("uploads/1/" + plain).build();
    assertFails(Status.Code.NOT_FOUND, () -> read(plain, 0, 0));
    assertFails(Status.Code.PERMISSION_DENIED, () -> write(reader, plain, CONTENT, 0));
    assertFails(
        Status.Code.INVALID_ARGUMENT, () -> write(writer, plain, new byte[CONTENT.length], 0));
    assertFails(Status.Code.INVALID_ARGUMENT, () -> write(writer, plain, CONTENT, 1));
    assertFails(
        Status.Code.INVALID_ARGUMENT,
        () -> write(writer, compressed, Zstd.compress(new byte[100 << 20]), 0));
    assertFails(Status.Code.INVALID_ARGUMENT, () -> write(writer, compressed, CONTENT, 0));
    assertThat(ByteStreamGrpc.newBlockingV2Stub(writer.channel()).queryWriteStatus(query))
        .isEqualTo(QueryWriteStatusResponse.getDefaultInstance());

    assertThat(write(writer, compressed, packed, 0)).isEqualTo(packed.length);
    assertThat(
            ByteStreamGrpc.newBlockingV2Stub(writer.channel())
                .queryWriteStatus(query)
                .getCommittedSize())
        .isEqualTo(CONTENT.length);
    for (int offset : List.of(0, 1, Chunks.MAX_SIZE, 2 * Chunks.MAX_SIZE + 5, CONTENT.length)) {
      byte[] rest = Arrays.copyOfRange(CONTENT, offset, CONTENT.length);
      assertThat(read(plain, offset, 0)).isEqualTo(rest);
      assertThat(read("main/" + plain, offset, Chunks.MAX_SIZE))
          .isEqualTo(Arrays.copyOf(rest, Math.min(rest.length, Chunks.MAX_SIZE)));
      try (InputStream in =
          new com.github.luben.zstd.ZstdInputStream(
              new ByteArrayInputStream(read(compressed, offset, 0)))) {
        assertThat(in.readAllBytes()).isEqualTo(rest);
      }
    }
    assertThat(read(name("blobs", digest(new byte[0])), 0, 0)).isEmpty();
    assertFails(Status.Code.OUT_OF_RANGE, () -> read(plain, CONTENT.length + 1, 0));
    assertFails(Status.Code.INVALID_ARGUMENT, () -> read(compressed, 0, 1));
    assertFails(Status.Code.INVALID_ARGUMENT, () -> read("blobs/abc/1", 0, 0));
  }

  private static List<Integer> update(BatchUpdateBlobsRequest.Blob.Builder... blobs)
      throws Exception {
    BatchUpdateBlobsRequest.Builder request = BatchUpdateBlobsRequest.newBuilder();
    Stream.of(blobs).forEach(request::addRequests);
    return ContentAddressableStorageGrpc.newBlockingV2Stub(writer.channel())
        .withMaxInboundMessageSize(4 << 20)
        .batchUpdateBlobs(request.build())
        .getResponsesList()
        .stream()
        .map(blob -> blob.getStatus().getCode())
        .toList();
  }

  private static BatchUpdateBlobsRequest.Blob.Builder blob(byte[] content) {
    return BatchUpdateBlobsRequest.Blob.newBuilder()
        .setDigest(digest(content))
        .setData(ByteString.copyFrom(content));
  }

  @Test
  void batchesAnswerForEachBlob() throws Exception {
    byte[] good = {1};
    byte[] bad = {2};
    byte[] zipped = new byte[1000];
    assertThat(
            update(
                blob(good),
                blob(bad).setData(ByteString.copyFrom(good)),
                blob(zipped)
                    .setData(Chunks.pack(zipped))
                    .setCompressor(Compressor.COMPRESSOR_ZSTD)))
        .containsExactly(0, 3, 0);

    ContentAddressableStorageGrpc.ContentAddressableStorageBlockingV2Stub stub =
        ContentAddressableStorageGrpc.newBlockingV2Stub(reader.channel());
    Digest wrongSize = digest(good).toBuilder().setSizeBytes(2).build();
    List<Digest> digests =
        List.of(digest(good), digest(bad), digest(zipped), digest(new byte[0]), wrongSize);
    assertThat(
            stub.findMissingBlobs(
                    FindMissingBlobsRequest.newBuilder().addAllBlobDigests(digests).build())
                .getMissingBlobDigestsList())
        .containsExactly(digest(bad), wrongSize);
    assertThat(
            stub.batchReadBlobs(BatchReadBlobsRequest.newBuilder().addAllDigests(digests).build())
                .getResponsesList())
        .extracting(blob -> blob.getStatus().getCode() + " " + blob.getData().size())
        .containsExactly("0 1", "5 0", "0 1000", "0 0", "5 0");
    assertFails(
        Status.Code.INVALID_ARGUMENT,
        () -> stub.batchReadBlobs(BatchReadBlobsRequest.newBuilder().addDigests(DIGEST).build()));
    assertFails(
        Status.Code.PERMISSION_DENIED,
        () ->
            stub.batchUpdateBlobs(
                BatchUpdateBlobsRequest.newBuilder().addRequests(blob(bad)).build()));
  }

  /** 20,000 blobs and 1 MiB, as Capabilities and the manual say. */
  @Test
  void theLargestBatchThatIsPromisedIsTakenAndReturned() throws Exception {
    Payloads small = new Payloads(2, Chunks.MAX_SIZE / 20_000);
    List<BatchUpdateBlobsRequest.Blob.Builder> blobs =
        IntStream.range(0, 20_000).mapToObj(number -> blob(small.content(number))).toList();
    assertThat(update(blobs.toArray(BatchUpdateBlobsRequest.Blob.Builder[]::new)))
        .hasSize(20_000)
        .containsOnly(0);

    List<Digest> digests =
        blobs.stream().map(BatchUpdateBlobsRequest.Blob.Builder::getDigest).toList();
    ContentAddressableStorageGrpc.ContentAddressableStorageBlockingV2Stub stub =
        ContentAddressableStorageGrpc.newBlockingV2Stub(reader.channel())
            .withMaxInboundMessageSize(4 << 20);
    assertThat(
            stub.findMissingBlobs(
                    FindMissingBlobsRequest.newBuilder().addAllBlobDigests(digests).build())
                .getMissingBlobDigestsList())
        .isEmpty();
    assertThat(
            stub
                .withCompression("gzip")
                .batchReadBlobs(BatchReadBlobsRequest.newBuilder().addAllDigests(digests).build())
                .getResponsesList()
                .stream()
                .map(blob -> digest(blob.getData().toByteArray()))
                .toList())
        .isEqualTo(digests);
  }

  @Test
  void aResultKeepsUnknownFieldsAndWaitsForItsBlobs() throws Exception {
    byte[] leaf = "leaf".getBytes(UTF_8);
    byte[] inner =
        DirectoryNodes.newBuilder()
            .addFiles(DirectoryNodes.Child.newBuilder().setDigest(digest(leaf)))
            .build()
            .toByteArray();
    byte[] root =
        DirectoryNodes.newBuilder()
            .addDirectories(DirectoryNodes.Child.newBuilder().setDigest(digest(inner)))
            .build()
            .toByteArray();
    ActionResult result =
        ActionResult.newBuilder()
            .addOutputDirectories(
                ActionResult.Folder.newBuilder().setRootDirectoryDigest(digest(root)))
            .setUnknownFields(
                UnknownFieldSet.newBuilder()
                    .addField(99, UnknownFieldSet.Field.newBuilder().addVarint(7).build())
                    .build())
            .build();
    UpdateActionResultRequest put =
        UpdateActionResultRequest.newBuilder()
            .setActionDigest(DIGEST)
            .setActionResult(result)
            .build();
    GetActionResultRequest get =
        GetActionResultRequest.newBuilder().setActionDigest(DIGEST).build();
    ActionCacheGrpc.ActionCacheBlockingV2Stub asReader =
        ActionCacheGrpc.newBlockingV2Stub(reader.channel());
    assertFails(Status.Code.PERMISSION_DENIED, () -> asReader.updateActionResult(put));
    ActionCacheGrpc.newBlockingV2Stub(writer.channel()).updateActionResult(put);

    for (byte[] content : List.of(root, inner, leaf)) {
      assertFails(Status.Code.NOT_FOUND, () -> asReader.getActionResult(get));
      update(blob(content));
    }
    assertThat(asReader.getActionResult(get)).isEqualTo(result);
    assertFails(
        Status.Code.NOT_FOUND,
        () -> asReader.getActionResult(get.toBuilder().setInstanceName("other").build()));
    // The agents' keys are a space of their own.
    assertThat(reader.store().get(List.of(Key.of(Sha256.of(CONTENT))))).isEmpty();
  }
}
