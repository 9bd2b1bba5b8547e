package dev.once.server.bucket;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.once.core.store.Micros;
import dev.once.core.store.Replica;
import dev.once.core.text.SmallFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/**
 * Finds what the disk has and the bucket may lack: after a crash, after an outage that outgrew the
 * backlog, and when a bucket is first named. A file says since when that could be anything.
 */
final class CatchUp {
  private static final String FILE = "BUCKET";
  private static final int MAX_FILE_SIZE = 4096;

  /** An entry has the time at which its upload began, and may join the backlog this much later. */
  private static final long LONGEST_UPLOAD_MICROS = TimeUnit.MINUTES.toMicros(10);

  /** Leaves the backlog's room, and its turn, to new results. */
  private static final int MAX_BACKLOG = 1000;

  private static final long NOTHING = Long.MAX_VALUE;

  private final Path file;
  private final String bucket;
  private final Replica disk;
  private final Backlog backlog;
  private final boolean isFirstUse;

  /** What was written since then is being looked for. */
  private long since;

  private ByteString position;

  /** The backlog has been told of what was written after this. */
  private long until = Micros.now();

  CatchUp(Path directory, String bucket, Replica disk, Backlog backlog) {
    this.bucket = bucket;
    this.disk = disk;
    this.backlog = backlog;
    file = directory.resolve(FILE);
    since = readMark();
    isFirstUse = since == 0;
    position = Replica.positionAt(since);
  }

  /** A file that is missing, damaged or of another bucket only makes for more uploads. */
  private long readMark() {
    try {
      String[] lines = new String(SmallFiles.read(file, MAX_FILE_SIZE), UTF_8).split("\n", -1);
      return lines.length > 1 && lines[0].equals(bucket)
          ? Math.max(0, Long.parseLong(lines[1]))
          : 0;
    } catch (IOException | NumberFormatException e) {
      return 0;
    }
  }

  /** Whether this directory is new to the bucket. */
  boolean isFirstUse() {
    return isFirstUse;
  }

  /** Adds to the backlog while that is short. */
  synchronized void advance() throws IOException {
    if (since == NOTHING) {
      since = backlog.takeOldestDropped();
      position = Replica.positionAt(since);
      until = Micros.now();
    }
    while (since != NOTHING && backlog.size() < MAX_BACKLOG) {
      Replica.Page page = disk.page(position);
      for (Replica.Holding holding : page.holdings()) {
        long written = holding.entry().getOrigin().getWrittenMicros();
        if (written >= since && written <= until) {
          backlog.add(holding.key(), written);
        }
      }
      position = page.next();
      since = page.last() ? NOTHING : since;
    }
  }

  synchronized boolean isDone() {
    return since == NOTHING;
  }

  /**
   * Notes the time before which the bucket has everything.
   *
   * @param isStopping whether no upload can be under way
   */
  synchronized void saveMark(boolean isStopping) throws IOException {
    long now = Micros.now() - (isStopping ? 0 : LONGEST_UPLOAD_MICROS);
    long mark = Math.min(Math.min(since, backlog.oldest()), now);
    SmallFiles.replace(file, (bucket + "\n" + mark + "\n").getBytes(UTF_8));
  }
}
