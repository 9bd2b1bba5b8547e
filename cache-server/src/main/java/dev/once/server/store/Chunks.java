package dev.once.server.store;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.proto.v1.ChunkId;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;

/** Names, compresses and verifies chunks. */
public final class Chunks {
  /** Keeps a chunk well inside gRPC's message limit, and the memory of a transfer small. */
  public static final int MAX_SIZE = 1 << 20;

  /** zstd adds less than this to content that it cannot shrink. */
  private static final int MAX_GROWTH = 4096 + 128;

  /** Builds wait for compression, and higher levels gain little on objects. */
  private static final int LEVEL = 1;

  /** Making one costs as much as using it. There are as many as were ever needed at once. */
  private static final Deque<ZstdDecompressCtx> DECOMPRESSORS = new ConcurrentLinkedDeque<>();

  private Chunks() {}

  public static ChunkId identify(byte[] content) {
    return ChunkId.newBuilder()
        .setSha256(UnsafeByteOperations.unsafeWrap(Sha256.of(content)))
        .setSize(content.length)
        .build();
  }

  public static ByteString pack(byte[] content) {
    return UnsafeByteOperations.unsafeWrap(Zstd.compress(content, LEVEL));
  }

  /** Returns the content that {@code id} names, or throws. */
  public static byte[] unpack(ChunkId id, ByteString packed) throws InvalidContentException {
    if (packed.size() > id.getSize() + MAX_GROWTH) {
      throw new InvalidContentException("a chunk is larger than the content that it stands for");
    }
    byte[] content = new byte[id.getSize()];
    ZstdDecompressCtx decompressor =
        Objects.requireNonNullElseGet(DECOMPRESSORS.poll(), ZstdDecompressCtx::new);
    try {
      long size = decompressor.decompress(content, packed.toByteArray());
      if (size == content.length && identify(content).equals(id)) {
        return content;
      }
    } catch (ZstdException e) {
      throw new InvalidContentException("a chunk cannot be decompressed: " + e.getMessage());
    } finally {
      DECOMPRESSORS.push(decompressor);
    }
    throw new InvalidContentException("a chunk does not match its digest");
  }
}
