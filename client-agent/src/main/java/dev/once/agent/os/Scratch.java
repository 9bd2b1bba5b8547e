package dev.once.agent.os;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A directory for one job, inside the cache directory. */
public final class Scratch implements AutoCloseable {
  private final Path directory;
  private final String rawDirectory;

  public Scratch(Path parent, String rawParent) throws IOException {
    directory = Files.createTempDirectory(Files.createDirectories(parent), "scratch-");
    rawDirectory = rawParent + "/" + directory.getFileName();
  }

  /** For this process. */
  public Path path(String name) {
    return directory.resolve(name);
  }

  /** For a compiler. */
  public String rawPath(String name) {
    return rawDirectory + "/" + name;
  }

  @Override
  public void close() throws IOException {
    remove(directory);
  }

  /** Links are removed, not followed. */
  public static void remove(Path directory) throws IOException {
    if (Files.exists(directory)) {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }
}
