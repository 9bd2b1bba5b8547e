package dev.once.agent.os;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Optional;

/** Files by raw path. */
public final class RawFiles {
  private RawFiles() {}

  public static Descriptor open(String path) throws IOException {
    return new Descriptor(Posix.check(Posix.openForReading(RawText.bytes(path))));
  }

  /** Reads a file of at most {@code limit} bytes. */
  public static byte[] read(String path, int limit) throws IOException {
    try (InputStream in = open(path)) {
      byte[] content = in.readNBytes(limit + 1);
      if (content.length > limit) {
        throw new IOException("larger than " + limit + " bytes");
      }
      return content;
    }
  }

  public static boolean isExecutable(String path) {
    return Posix.isExecutable(RawText.bytes(path));
  }

  public static Optional<String> realPath(String path) {
    return Optional.ofNullable(Posix.realpath(RawText.bytes(path))).map(RawText::of);
  }

  /**
   * Creates a directory if need be, and returns a name for it that Java and RocksDB can use: short,
   * ASCII, and good for the life of the process.
   */
  public static Path pinDirectory(String path) throws IOException {
    createDirectories(path);
    if (!FileStatus.of(path).isDirectory()) {
      throw new IOException("Not a directory");
    }
    return open(path).alias();
  }

  private static void createDirectories(String path) throws IOException {
    int result = Posix.mkdir(RawText.bytes(path));
    if (result == -Posix.ENOENT && !PathNames.parent(path).equals(path)) {
      createDirectories(PathNames.parent(path));
      result = Posix.mkdir(RawText.bytes(path));
    }
    if (result != -Posix.EEXIST) {
      Posix.check(result);
    }
  }
}
