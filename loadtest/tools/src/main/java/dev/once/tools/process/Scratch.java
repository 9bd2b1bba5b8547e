package dev.once.tools.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** A temporary directory. */
public final class Scratch implements AutoCloseable {
  public final Path path;

  public Scratch() throws IOException {
    path = Files.createTempDirectory("once-loadtest");
  }

  /** What its files take on disk, as {@code du} sees it. */
  public static long diskUse(Path directory) throws IOException {
    // It complains of files that vanish meanwhile, and still gives the sum.
    Process du =
        new ProcessBuilder("du", "-sB1", directory.toString())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try (InputStream out = du.getInputStream()) {
      return Long.parseLong(new String(out.readAllBytes(), UTF_8).replaceFirst("(?s)\\s.*", ""));
    }
  }

  public static void delete(Path directory) throws IOException {
    try (Stream<Path> paths = Files.walk(directory)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }

  @Override
  public void close() throws IOException {
    delete(path);
  }
}
