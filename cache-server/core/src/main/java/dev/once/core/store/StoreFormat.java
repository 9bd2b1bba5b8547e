package dev.once.core.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.text.Printable;
import dev.once.core.text.SmallFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The {@code FORMAT} file of a store's directory. It is read before RocksDB opens anything, so that
 * a store of a later release is refused untouched.
 */
public final class StoreFormat {
  private static final String NAME = "FORMAT";
  private static final String CURRENT = "once-store 2";

  /** Format 2 only added kinds of records, so this one needs nothing but the new name. */
  private static final String FIRST = "once-store 1";

  private static final int MAX_SIZE = 100;

  private StoreFormat() {}

  static void checkOrCreate(Path directory) throws IOException {
    Path file = directory.resolve(NAME);
    String found = Files.exists(file) ? read(file) : FIRST;
    if (found.equals(FIRST)) {
      Files.createDirectories(directory);
      SmallFiles.replace(file, (CURRENT + "\n").getBytes(UTF_8));
    } else if (!found.equals(CURRENT)) {
      throw new IOException(
          "the store has the format \"%s\", and this release reads \"%s\""
              .formatted(Printable.of(found), CURRENT));
    }
  }

  /** Deletes a file that no release can have written. Only for a directory that is surely ours. */
  public static void discardIfGarbled(Path directory) throws IOException {
    Path file = directory.resolve(NAME);
    if (Files.exists(file) && !read(file).startsWith("once-store ")) {
      Files.delete(file);
    }
  }

  private static String read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(MAX_SIZE), ISO_8859_1).strip();
    }
  }
}
