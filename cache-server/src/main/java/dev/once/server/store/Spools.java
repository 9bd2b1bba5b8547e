package dev.once.server.store;

import dev.once.server.text.ByteSize;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** Makes spools, and bounds the memory and the disk that they take together. */
public final class Spools {
  private final Path directory;
  private final long maxBytes;
  private final TransferBudget memory;
  private final Supplier<Optional<String>> writeProblem;
  private final AtomicLong onDisk = new AtomicLong();

  public Spools(
      Path directory,
      long maxBytes,
      TransferBudget memory,
      Supplier<Optional<String>> writeProblem) {
    this.directory = directory;
    this.maxBytes = maxBytes;
    this.memory = memory;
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
  public Spool open(long size, long otherMemory) throws IOException {
    if (size > maxSize()) {
      throw new InvalidContentException(
          "it is larger than the limit of " + ByteSize.format(maxSize()));
    }
    return new Spool(this, size, memory.reserve(2 * Math.min(size, Chunks.MAX_SIZE) + otherMemory));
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

  void claim(int bytes) throws RefusedException {
    Optional<String> problem = writeProblem.get();
    if (problem.isPresent()) {
      throw new RefusedException(RefusedException.Kind.FULL, problem.get());
    }
    if (onDisk.addAndGet(bytes) > maxBytes + Chunks.MAX_SIZE) {
      release(bytes);
      throw new RefusedException(
          RefusedException.Kind.BUSY, "too many large uploads are under way");
    }
  }

  void release(long bytes) {
    onDisk.addAndGet(-bytes);
  }
}
