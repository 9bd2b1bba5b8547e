package dev.once.agent.call.files;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.WorkingMemory;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.core.store.Sha256;
import java.io.IOException;
import java.util.Arrays;

/** A regular file as one compile saw it. The path is absolute. */
public record InputFile(String path, FileStatus status, ByteString digest) {
  /** The largest file that is read into memory. */
  public static final int MAX_SIZE = 256 << 20;

  /** The bytes, their text, and what is made of that. */
  private static final int COPIES = 4;

  /**
   * Makes room for {@link #read}, which may mean waiting. So call it first where that holds a lock.
   */
  public void reserveMemory() {
    if (status.size() > MAX_SIZE) {
      throw new Bypass(Reason.TOO_LARGE, path);
    }
    WorkingMemory.need(COPIES * status.size(), path);
  }

  /** Reads the content that has this digest. */
  public byte[] read() {
    reserveMemory();
    try {
      byte[] content = RawFiles.read(path, (int) status.size());
      if (!Arrays.equals(Sha256.of(content), digest.toByteArray())) {
        throw new IOException("changed while it was read");
      }
      return content;
    } catch (IOException e) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, path + ": " + e.getMessage());
    }
  }

  /** Reads a file that is no input, such as an output. */
  public static byte[] readWhole(String path) throws IOException {
    WorkingMemory.need(COPIES * FileStatus.of(path).size(), path);
    return RawFiles.read(path, MAX_SIZE);
  }
}
