package dev.once.server.budget;

import dev.once.core.store.Chunks;
import dev.once.core.store.Entries;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.core.text.ByteSize;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;

/** Makes spools, within their jobs' memory and disk. */
public final class Spools {
  private final Path directory;
  private final long maxBytes;
  private final Supplier<Optional<String>> writeProblem;

  public Spools(Path directory, long maxBytes, Supplier<Optional<String>> writeProblem) {
    this.directory = directory;
    this.maxBytes = maxBytes;
    this.writeProblem = writeProblem;
  }

  /** The most content that one may take, before compression. */
  public long maxSize() {
    return Math.min(maxBytes, (long) Entries.MAX_CHUNKS * Chunks.MAX_SIZE);
  }

  /**
   * Opens one for at most {@code size} bytes.
   *
   * @param otherMemory what the caller needs besides, for as long as it is open
   */
  public Spool open(Job job, long size, long otherMemory) throws IOException {
    if (size > maxSize()) {
      throw new InvalidContentException(
          "it is larger than the limit of " + ByteSize.format(maxSize()));
    }
    job.disk.hold(Reservation.Use.SPOOL, (size - 1) / Chunks.MAX_SIZE * Chunks.MAX_SIZE);
    job.memory.hold(Reservation.Use.SPOOL, Math.min(size, Chunks.MAX_SIZE) + otherMemory);
    return new Spool(this, job, size);
  }

  /** For content that does not say how long it is. If the room runs out, it is refused. */
  public Spool openUnsized(Job job) {
    job.memory.hold(Reservation.Use.SPOOL, Chunks.MAX_SIZE);
    return new Spool(this, job, maxSize());
  }

  /** It has no name once it is open, so nothing is left behind however the process ends. */
  FileChannel newFile() throws IOException {
    return FileChannel.open(
        directory.resolve("spool-" + UUID.randomUUID()),
        StandardOpenOption.CREATE_NEW,
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE);
  }

  void checkWritable() throws StoreException {
    Optional<String> problem = writeProblem.get();
    if (problem.isPresent()) {
      throw new StoreException(StoreException.Kind.FULL, problem.get());
    }
  }
}
