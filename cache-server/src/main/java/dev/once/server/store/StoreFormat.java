package dev.once.server.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/**
 * The {@code FORMAT} file of a store's directory. It is read before RocksDB opens anything, so that
 * a store of a later release is refused untouched.
 */
final class StoreFormat {
  private static final String CURRENT = "once-store 1";

  private StoreFormat() {}

  static void checkOrCreate(Path directory) throws IOException {
    Path file = directory.resolve("FORMAT");
    if (!Files.exists(file)) {
      Files.createDirectories(directory);
      Path draft = directory.resolve("FORMAT.new");
      Files.writeString(draft, CURRENT + "\n");
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    }
    String found = Files.readString(file, ISO_8859_1).strip();
    if (!found.equals(CURRENT)) {
      throw new IOException(
          "the store has the format \"%s\", and this release reads \"%s\""
              .formatted(found, CURRENT));
    }
  }
}
