package dev.once.server.reapi;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.InvalidContentException;
import dev.once.core.wire.Receiver;
import dev.once.core.wire.Sender;
import dev.once.core.wire.Statuses;
import dev.once.proto.reapi.ByteStreamGrpc;
import dev.once.proto.reapi.QueryWriteStatusRequest;
import dev.once.proto.reapi.QueryWriteStatusResponse;
import dev.once.proto.reapi.ReadRequest;
import dev.once.proto.reapi.ReadResponse;
import dev.once.proto.reapi.WriteRequest;
import dev.once.proto.reapi.WriteResponse;
import dev.once.proto.v1.ChunkId;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Blobs of any size, as streams. */
public final class StreamService extends ByteStreamGrpc.ByteStreamImplBase {
  private final Supplier<BlobStore> blobs;

  public StreamService(Supplier<BlobStore> blobs) {
    this.blobs = blobs;
  }

  @Override
  public void read(ReadRequest request, StreamObserver<ReadResponse> responses) {
    try {
      Resource resource = Resource.toRead(request.getResourceName());
      long size = resource.digest().getSizeBytes();
      long start = request.getReadOffset();
      long limit = request.getReadLimit();
      if (start < 0 || start > size) {
        responses.onError(
            Status.OUT_OF_RANGE.withDescription("the offset is outside the blob").asException());
        return;
      }
      if (limit < 0 || (limit > 0 && resource.compressed())) {
        throw new InvalidContentException(
            "a limit is not negative, and a compressed read has none");
      }
      Range range =
          new Range(
              blobs.get().open(resource.digest()),
              resource,
              start,
              limit == 0 ? size : start + Math.min(limit, size - start));
      Sender.send(responses, range.messages(), index -> range.next(), range.download::close);
    } catch (IOException e) {
      responses.onError(Statuses.of(e));
    }
  }

  /** Part of a blob, a chunk to a message. A blob's chunks are all full but the last. */
  private static final class Range {
    private final Download download;
    private final Resource resource;
    private final Iterator<ChunkId> chunks;
    private final long start;
    private final long end;
    private long position;

    Range(Download download, Resource resource, long start, long end) {
      this.download = download;
      this.resource = resource;
      this.start = start;
      this.end = end;
      chunks = Entries.chunks(download.entry()).iterator();
    }

    int messages() {
      return start == end ? 1 : (int) ((end - 1) / Chunks.MAX_SIZE - start / Chunks.MAX_SIZE + 1);
    }

    ReadResponse next() throws IOException {
      try {
        return ReadResponse.newBuilder()
            .setData(start == end ? encode(new byte[0]) : nextPart())
            .build();
      } catch (InvalidContentException damaged) {
        throw BlobStore.notFound(resource.digest());
      }
    }

    private ByteString nextPart() throws IOException {
      for (; position + Chunks.MAX_SIZE <= start; position += Chunks.MAX_SIZE) {
        chunks.next();
        download.nextChunk();
      }
      ByteString packed = download.nextChunk();
      ByteString content =
          UnsafeByteOperations.unsafeWrap(Chunks.unpack(chunks.next(), packed, download));
      int from = (int) Math.max(0, start - position);
      int to = (int) Math.min(content.size(), end - position);
      position += content.size();
      if (to - from < content.size()) {
        return encode(content.substring(from, to).toByteArray());
      }
      // One zstd frame after another is a zstd stream.
      return resource.compressed() ? packed : content;
    }

    private ByteString encode(byte[] content) {
      return resource.compressed()
          ? Chunks.pack(content)
          : UnsafeByteOperations.unsafeWrap(content);
    }
  }

  @Override
  public StreamObserver<WriteRequest> write(StreamObserver<WriteResponse> response) {
    return new Receiver<>(response, new WriteSink(blobs.get()));
  }

  /** Nothing of a broken write is kept, so a client resumes it from the start. */
  @Override
  public void queryWriteStatus(
      QueryWriteStatusRequest request, StreamObserver<QueryWriteStatusResponse> response) {
    Statuses.answer(
        response,
        () -> {
          Resource resource = Resource.toWrite(request.getResourceName());
          boolean complete = blobs.get().missing(List.of(resource.digest())).isEmpty();
          long whole = resource.compressed() ? -1 : resource.digest().getSizeBytes();
          return QueryWriteStatusResponse.newBuilder()
              .setComplete(complete)
              .setCommittedSize(complete ? whole : 0)
              .build();
        });
  }

  private static final class WriteSink implements Receiver.Sink<WriteRequest, WriteResponse> {
    private final BlobStore blobs;
    private String name = "";
    private @Nullable BlobWriter writer;
    private boolean finished;

    WriteSink(BlobStore blobs) {
      this.blobs = blobs;
    }

    @Override
    public void accept(WriteRequest request) throws IOException {
      if (writer == null) {
        name = request.getResourceName();
        Resource resource = Resource.toWrite(name);
        writer = blobs.write(resource.digest(), resource.compressed());
      }
      if (finished
          || !(request.getResourceName().isEmpty() || request.getResourceName().equals(name))) {
        throw new InvalidContentException(
            "a stream writes one resource, and ends with finish_write");
      }
      if (request.getWriteOffset() != writer.received()) {
        throw new InvalidContentException(
            "write_offset is " + request.getWriteOffset() + ", and must be " + writer.received());
      }
      writer.write(request.getData());
      if (request.getFinishWrite()) {
        writer.commit();
        finished = true;
      }
    }

    @Override
    public WriteResponse finish() {
      return WriteResponse.newBuilder()
          .setCommittedSize(writer != null && finished ? writer.received() : 0)
          .build();
    }

    @Override
    public void close() {
      if (writer != null) {
        writer.close();
      }
    }
  }
}
