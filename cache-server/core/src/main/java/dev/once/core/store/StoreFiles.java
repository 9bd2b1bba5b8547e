package dev.once.core.store;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;

/** A store's directory, as the file system sees it. */
final class StoreFiles {
  private static final long MIB = 1 << 20;

  private final Path directory;
  private final long writeBuffer;

  StoreFiles(Path directory, long maxSize) {
    this.directory = directory;
    long reach = Math.min(maxSize, directory.toFile().getTotalSpace());
    // RocksDB takes several times this, outside the heap, and a small heap means a small machine.
    long affordable = Math.min(64 * MIB, (Host.HEAP - 128 * MIB) / 3);
    writeBuffer = Math.max(4 * MIB, Math.min(affordable, reach / 1024));
  }

  Path database() {
    return directory.resolve("db");
  }

  private Path damaged() {
    return directory.resolve("db.damaged");
  }

  /** It is also the size of RocksDB's files, so it grows with the store to keep them few. */
  long writeBuffer() {
    return writeBuffer;
  }

  /** The bytes of all its files, garbage and logs included. */
  long size() {
    return Stream.concat(filesIn(database()), filesIn(damaged())).mapToLong(File::length).sum();
  }

  /** What is free on the disk, beyond what RocksDB needs to flush and compact. May be negative. */
  long spareSpace() {
    return directory.toFile().getUsableSpace() - 16 * MIB - 4 * writeBuffer;
  }

  void setDatabaseAside() throws IOException {
    deleteDamaged();
    if (Files.exists(database())) {
      Files.move(database(), damaged());
    }
  }

  void deleteDamaged() throws IOException {
    for (File file : filesIn(damaged()).toList()) {
      Files.deleteIfExists(file.toPath());
    }
    Files.deleteIfExists(damaged());
  }

  private static Stream<File> filesIn(Path folder) {
    return Stream.of(Objects.requireNonNullElse(folder.toFile().listFiles(), new File[0]));
  }
}
