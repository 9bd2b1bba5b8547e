package dev.once.core.store;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.proto.v1.ChunkId;
import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;

/** Names, compresses and verifies chunks. */
public final class Chunks {
  /** Keeps a chunk well inside gRPC's message limit, and the memory of a transfer small. */
  public static final int MAX_SIZE = 1 << 20;

  /** zstd adds less than this to content that it cannot shrink. */
  private static final int MAX_GROWTH = 4096 + 128;

  /** 8 MiB, which is what zstd's highest ordinary level uses, and what decoders have to take. */
  public static final int MAX_WINDOW_LOG = 23;

  private static final int FRAME_MAGIC = 0x28b52ffd;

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
    byte[] content = expand(id, packed);
    if (!identify(content).equals(id)) {
      throw mismatch();
    }
    return content;
  }

  /** Like {@link #unpack}, for the chunk that a download has just given, which it may vouch for. */
  public static ByteBuffer unpack(ChunkId id, ByteString packed, Download source)
      throws InvalidContentException {
    if (!source.isChunkVerified()) {
      return ByteBuffer.wrap(unpack(id, packed));
    }
    if (isStoredPlainly(id, packed)) {
      BackingArray frame = BackingArray.of(packed);
      return ByteBuffer.wrap(
          frame.array, frame.offset + packed.size() - id.getSize(), id.getSize());
    }
    return ByteBuffer.wrap(expand(id, packed));
  }

  /**
   * Whether a frame is one raw block of all the content, as it is for what ccache has compressed
   * already. RFC 8878 gives the headers.
   */
  private static boolean isStoredPlainly(ChunkId id, ByteString frame) {
    // A single segment, without a checksum or a dictionary.
    int descriptor = Byte.toUnsignedInt(frame.byteAt(4));
    int block = 5 + (1 << (descriptor >> 6));
    if ((descriptor & 0x3f) != 0x20 || frame.size() != block + 3 + id.getSize()) {
      return false;
    }
    int header = 0;
    for (int i = 0; i < 3; i++) {
      header |= Byte.toUnsignedInt(frame.byteAt(block + i)) << (Byte.SIZE * i);
    }
    return header == ((id.getSize() << 3) | 1);
  }

  /**
   * Checks a chunk, and returns it as a frame that every zstd decoder takes. Frames are passed on
   * to Bazel as they are, and a decoder of streams refuses some that we can read.
   */
  static ByteString verified(ChunkId id, ByteString packed) throws InvalidContentException {
    byte[] content = unpack(id, packed);
    return isOrdinary(packed) ? packed : pack(content);
  }

  /** One frame and nothing else, which has a modest window or none. RFC 8878 gives the header. */
  private static boolean isOrdinary(ByteString frame) {
    BackingArray bytes = BackingArray.of(frame);
    if (ByteBuffer.wrap(bytes.array).getInt(bytes.offset) != FRAME_MAGIC
        || Zstd.findFrameCompressedSize(bytes.array, bytes.offset, frame.size()) != frame.size()) {
      return false;
    }
    boolean singleSegment = (frame.byteAt(4) & 0x20) != 0;
    return singleSegment || 10 + (Byte.toUnsignedInt(frame.byteAt(5)) >> 3) < MAX_WINDOW_LOG;
  }

  static ByteString checkSize(ChunkId id, ByteString packed) throws InvalidContentException {
    if (packed.size() > id.getSize() + MAX_GROWTH) {
      throw new InvalidContentException("a chunk is larger than the content that it stands for");
    }
    return packed;
  }

  private static byte[] expand(ChunkId id, ByteString packed) throws InvalidContentException {
    checkSize(id, packed);
    byte[] content = new byte[id.getSize()];
    ZstdDecompressCtx decompressor =
        Objects.requireNonNullElseGet(DECOMPRESSORS.poll(), ZstdDecompressCtx::new);
    try {
      BackingArray frame = BackingArray.of(packed);
      if (decompressor.decompressByteArray(
              content, 0, content.length, frame.array, frame.offset, packed.size())
          != content.length) {
        throw mismatch();
      }
      return content;
    } catch (ZstdException e) {
      throw new InvalidContentException("a chunk cannot be decompressed: " + e.getMessage());
    } finally {
      DECOMPRESSORS.push(decompressor);
    }
  }

  private static InvalidContentException mismatch() {
    return new InvalidContentException("a chunk does not match its digest");
  }
}
