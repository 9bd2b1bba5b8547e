package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.remote.Alarm;
import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.TooSlowException;
import dev.once.agent.cache.remote.Turns;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.Chunks;
import dev.once.core.store.Clock;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.Key;
import dev.once.core.store.WholeEntry;
import dev.once.core.text.ByteSize;
import dev.once.proto.v1.ChunkId;
import java.io.IOException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/** Reads from one remote, for as long as that is quicker than compiling. */
final class Downloads {
  /** What may be on its way without showing, since parts arrive side by side. */
  private static final long IN_FLIGHT = 8L * Chunks.MAX_SIZE;

  /** A chunk that has already come is always taken. */
  private static final long MIN_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** For so long after it was too slow, a remote gets a small share of the usual wait. */
  private static final long DOUBT_NANOS = TimeUnit.MINUTES.toNanos(1);

  private static final int DOUBT_DIVISOR = 10;

  /** A remote's own timeouts end the wait for one chunk before so many have passed. */
  private static final int MAX_TIMEOUTS = 16;

  /** For downloads of several parts. */
  private static final Turns LARGE = new Turns(Remote.PARTS_AHEAD + 1);

  final Speed speed = new Speed();

  private final Remote remote;
  private final long timeoutNanos;
  private final Clock clock;
  private volatile long doubtedUntil;
  private volatile boolean closed;

  Downloads(Remote remote, Duration timeout, Clock clock) {
    this.remote = remote;
    this.clock = clock;
    timeoutNanos = timeout.toNanos();
    doubtedUntil = clock.nanos();
  }

  /** As {@link Remote#read}, but it also throws if the content takes too long. */
  <T> Optional<T> read(List<Key> keys, Download.Reader<T> reader, Consumer<String> onProblem)
      throws TooSlowException {
    if (closed) {
      return Optional.empty();
    }
    AtomicReference<TooSlowException> givenUp = new AtomicReference<>();
    Optional<Optional<T>> read;
    try {
      read =
          remote.read(
              keys,
              download -> {
                if (Entries.size(download.entry()) <= Remote.SMALL_SIZE) {
                  return Optional.of(reader.read(download));
                }
                try (Paced paced = new Paced(download)) {
                  return Optional.of(reader.read(paced));
                } catch (TooSlowException e) {
                  // The remote would take it for a failure of its own.
                  givenUp.set(e);
                  return Optional.empty();
                }
              },
              onProblem);
    } catch (TooSlowException e) {
      doubt();
      throw e;
    }
    TooSlowException slow = givenUp.get();
    if (slow != null) {
      throw slow;
    }
    return read.flatMap(found -> found);
  }

  /** For what no call depends on. */
  <T> Optional<T> readQuietly(List<Key> keys, Download.Reader<T> reader) {
    try {
      return read(keys, reader, problem -> {});
    } catch (TooSlowException e) {
      return Optional.empty();
    }
  }

  int keysPerCall() {
    return remote.keysPerCall();
  }

  /** As {@link Remote#readMany}. */
  List<Key> readMany(List<Key> keys, Consumer<WholeEntry> reader) {
    return closed ? List.of() : remote.readMany(keys, reader);
  }

  /** Whether the remote has lately been slower than compiling. */
  boolean isDoubted() {
    return clock.nanos() - doubtedUntil < 0;
  }

  private void doubt() {
    doubtedUntil = clock.nanos() + DOUBT_NANOS;
  }

  void close() {
    closed = true;
  }

  /** Only the time in which it waits for the remote is held against a download. */
  private final class Paced extends ForwardingDownload {
    private final Iterator<ChunkId> chunks;
    private final long size;
    private final long compileMillis;
    private long received;
    private long waited;
    private boolean hasTurn;

    Paced(Download download) {
      super(download);
      chunks = Entries.chunks(download.entry()).iterator();
      size = Entries.size(download.entry());
      compileMillis = Integer.toUnsignedLong(download.entry().getCompileMillis());
    }

    @Override
    public ByteString nextChunk() throws IOException {
      if (!hasTurn && size > ObjectStorage.MAX_SIZE) {
        LARGE.take(Math.max(timeoutNanos, TimeUnit.MILLISECONDS.toNanos(compileMillis)));
        hasTurn = true;
      }
      long start = clock.nanos();
      long left = Math.max(MIN_WAIT_NANOS, allowedWait() - waited);
      Alarm alarm = new Alarm();
      if (left / MAX_TIMEOUTS < timeoutNanos) {
        clock.schedule(Duration.ofNanos(left), alarm::ring);
      }
      try {
        ByteString chunk = alarm.await(super::nextChunk, () -> describe(clock.nanos() - start));
        received += chunks.next().getSize();
        return chunk;
      } finally {
        waited += clock.nanos() - start;
      }
    }

    /** The wait after which the rest, at its best, would take longer than the compile. */
    private long allowedWait() {
      double rest = (double) (size - received) - Math.min(IN_FLIGHT, (size - received) / 2);
      long least = timeoutNanos / (isDoubted() ? DOUBT_DIVISOR : 1);
      return Math.max(
          least, (long) (TimeUnit.MILLISECONDS.toNanos(compileMillis) * (size - rest) / rest));
    }

    private String describe(long lastWait) {
      return "%s of %s had come after %d ms, and the compile takes %d ms"
          .formatted(
              ByteSize.format(received),
              ByteSize.format(size),
              TimeUnit.NANOSECONDS.toMillis(waited + lastWait),
              compileMillis);
    }

    /** The remote closes the download itself. */
    @Override
    public void close() {
      if (hasTurn) {
        LARGE.giveBack();
      }
      speed.note(received, waited);
      // One that has just made it, and yet has cost more than it saved, counts too.
      if (waited > timeoutNanos / 3 && waited > TimeUnit.MILLISECONDS.toNanos(compileMillis)) {
        doubt();
      }
    }
  }
}
