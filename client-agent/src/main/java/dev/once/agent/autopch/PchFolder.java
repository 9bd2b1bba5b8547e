package dev.once.agent.autopch;

import static java.util.Objects.requireNonNull;

import dev.once.agent.os.Scratch;
import dev.once.core.store.Key;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.UserPrincipal;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * The automatic PCHs that are unpacked for compilers to load. Those that a remote has had are also
 * entries in the store, so deleting one here costs only the unpacking.
 */
final class PchFolder {
  static final String SUFFIX = ".h.gch";
  private static final Duration ABANDONED_AFTER = Duration.ofHours(1);

  private final Path directory;
  private final String rawDirectory;

  PchFolder(Path directory, String rawDirectory) {
    this.directory = directory;
    this.rawDirectory = rawDirectory;
  }

  Scratch scratch() throws IOException {
    return new Scratch(directory, rawDirectory);
  }

  /** Counts as a use. */
  boolean touch(Key key) {
    return file(key).toFile().setLastModified(System.currentTimeMillis());
  }

  boolean has(Key key) {
    return Files.exists(file(key));
  }

  Path file(Key key) {
    return directory.resolve(key + SUFFIX);
  }

  String rawPath(Key key) {
    return rawDirectory + "/" + key + SUFFIX;
  }

  /** Takes a finished file in, and drops the least recently used until the rest fit. */
  void admit(Key key, Path finished, long budget) throws IOException {
    if (Files.size(finished) > budget) {
      throw new IOException("it is too large for max_size");
    }
    trim(budget - Files.size(finished));
    // A compiler that root ran has made it, perhaps in another user's cache.
    UserPrincipal owner = Files.getOwner(directory);
    if (!Files.getOwner(finished).equals(owner)) {
      Files.setOwner(finished, owner);
    }
    Files.move(finished, file(key), StandardCopyOption.ATOMIC_MOVE);
  }

  void trim(long budget) throws IOException {
    Map<File, Long> lastUse = new HashMap<>();
    for (File file : Objects.requireNonNullElse(directory.toFile().listFiles(), new File[0])) {
      if (file.getName().endsWith(SUFFIX)) {
        lastUse.put(file, file.lastModified());
      } else if (System.currentTimeMillis() - file.lastModified() > ABANDONED_AFTER.toMillis()) {
        Scratch.remove(file.toPath());
      }
    }
    long used = 0;
    for (File file :
        lastUse.keySet().stream()
            .sorted(Comparator.comparing((File one) -> requireNonNull(lastUse.get(one))).reversed())
            .toList()) {
      used += file.length();
      if (used > budget) {
        Files.deleteIfExists(file.toPath());
      }
    }
  }
}
