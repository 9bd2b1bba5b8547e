package dev.once.agent.family.clang;

import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.os.RawFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Set;

/**
 * An object that may be COFF. Whether that has a time stamp shows in no option of recent versions.
 */
final class ClangObject implements PrimaryOutput {
  /** For x86, x86-64, Thumb, Arm64 and Arm64EC. */
  private static final Set<Integer> MACHINES = Set.of(0x14c, 0x8664, 0x1c4, 0xaa64, 0xa641);

  private static final int BIG_OBJECT = 0xffff0000;
  private static final int START = 12;

  @Override
  public void requireLasting(String path) throws IOException {
    try (InputStream in = RawFiles.open(path)) {
      ByteBuffer start =
          ByteBuffer.wrap(Arrays.copyOf(in.readNBytes(START), START))
              .order(ByteOrder.LITTLE_ENDIAN);
      if (start.getInt(0) == BIG_OBJECT
          ? start.getInt(8) != 0
          : MACHINES.contains((int) start.getChar(0)) && start.getInt(4) != 0) {
        throw new IOException("it has a time stamp; -mno-incremental-linker-compatible omits that");
      }
    }
  }
}
