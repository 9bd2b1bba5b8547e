package dev.once.agent.call.files;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawFiles;
import dev.once.core.store.Sha256;
import java.io.IOException;
import java.util.Arrays;

/** A regular file as one compile saw it. The path is absolute. */
public record InputFile(String path, FileStatus status, ByteString digest) {
  /** The largest file that is read into memory. */
  public static final int MAX_SIZE = 256 << 20;

  /** Reads the content that has this digest. */
  public byte[] read() {
    if (status.size() > MAX_SIZE) {
      throw new Bypass(Reason.TOO_LARGE, path);
    }
    try {
      byte[] content = RawFiles.read(path, MAX_SIZE);
      if (!Arrays.equals(Sha256.of(content), digest.toByteArray())) {
        throw new IOException("changed while it was read");
      }
      return content;
    } catch (IOException e) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, path + ": " + e.getMessage());
    }
  }
}
