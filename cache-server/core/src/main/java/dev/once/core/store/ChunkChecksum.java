package dev.once.core.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.proto.v1.ChunkId;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * Follows a stored chunk, and says that it matched its digest when it came. It is a CRC-32C of the
 * digest and the frame, which finds damage at a tenth of the cost of SHA-256 or of RocksDB's own
 * check. It has the form of a frame that zstd skips, so release 0.2.0 reads past it.
 */
final class ChunkChecksum {
  private static final int SIZE = 3 * Integer.BYTES;
  private static final int SKIPPABLE_FRAME = 0x184d2a5c;

  private ChunkChecksum() {}

  static ByteString append(ChunkId id, ByteString frame) {
    byte[] stored = new byte[frame.size() + SIZE];
    frame.copyTo(stored, 0);
    ByteBuffer.wrap(stored).put(frame.size(), of(id, stored, frame.size()));
    return UnsafeByteOperations.unsafeWrap(stored);
  }

  /** The frame, unless it has no checksum or does not match it. */
  static Optional<ByteString> verify(ChunkId id, byte[] stored) {
    int size = stored.length - SIZE;
    return size > 0 && Arrays.equals(stored, size, stored.length, of(id, stored, size), 0, SIZE)
        ? Optional.of(UnsafeByteOperations.unsafeWrap(stored, 0, size))
        : Optional.empty();
  }

  private static byte[] of(ChunkId id, byte[] frame, int size) {
    CRC32C sum = new CRC32C();
    sum.update(id.getSha256().toByteArray());
    sum.update(ByteBuffer.allocate(Integer.BYTES).putInt(id.getSize()).array());
    sum.update(frame, 0, size);
    return ByteBuffer.allocate(SIZE)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(SKIPPABLE_FRAME)
        .putInt(Integer.BYTES)
        .putInt((int) sum.getValue())
        .array();
  }
}
