package dev.once.agent.os;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Checks many files' status in few native calls, which halves the cost of each. {@code posix.c}
 * reads the encoding.
 */
public final class Expectations {
  /** As in {@code posix.c}. */
  private static final int BATCH_SIZE = 1 << 14;

  private static final int FIELDS = 5;
  private static final int PATH_MAX = 4096;

  private Expectations() {}

  /**
   * Encodes that a path has this type, and the first {@code fields} of this device, inode, size,
   * modification time and change time.
   */
  @SuppressWarnings("EnumOrdinal") // A test holds the two orders together.
  public static byte[] encode(byte[] path, boolean followLink, FileStatus status, int fields) {
    // No call takes a longer path, so they are all alike.
    int size = Math.min(path.length, PATH_MAX);
    ByteBuffer encoded =
        ByteBuffer.allocate(FIELDS * Long.BYTES + 8 + size + 1).order(ByteOrder.nativeOrder());
    encoded
        .putLong(status.device())
        .putLong(status.inode())
        .putLong(status.size())
        .putLong(status.modified())
        .putLong(status.changed());
    encoded
        .put((byte) status.type().ordinal())
        .put((byte) fields)
        .putShort((short) (followLink ? 1 : 0))
        .putInt(size);
    return encoded.put(path, 0, size).array();
  }

  public static boolean allHold(byte[][] expectations) {
    byte[] batch = new byte[BATCH_SIZE];
    int size = 0;
    for (byte[] expectation : expectations) {
      if (size + expectation.length > BATCH_SIZE) {
        if (!Posix.allHold(batch, size)) {
          return false;
        }
        size = 0;
      }
      System.arraycopy(expectation, 0, batch, size, expectation.length);
      size += expectation.length;
    }
    return Posix.allHold(batch, size);
  }
}
