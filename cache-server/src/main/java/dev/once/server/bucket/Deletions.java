package dev.once.server.bucket;

import dev.once.core.store.Clock;
import dev.once.core.store.Key;
import dev.once.core.store.RocksStore;
import dev.once.core.text.Log;
import dev.once.proto.v1.Origin;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/** What the bucket or the disk may still hold, but must not serve. */
final class Deletions {
  private static final Duration SYNC_PERIOD = Duration.ofSeconds(5);

  /** A server that has been cut off for longer catches up before it takes from the bucket again. */
  private static final Duration MAX_AGE = Duration.ofSeconds(15);

  final SharedPurges purges;
  final SharedRemovals removals;
  private final Clock clock;
  private long nextSync;
  private volatile String lastFailure = "";

  /** From here on the disk hides what they cover. */
  Deletions(Bucket bucket, RocksStore disk, Path directory, Clock clock, Log log)
      throws IOException {
    this.clock = clock;
    purges =
        new SharedPurges(
            new ListObjects(bucket), new PurgeFile(directory, bucket.name, log), clock, log);
    removals = new SharedRemovals(bucket, disk.asReplica());
    nextSync = clock.nanos();
    // In this order, since a loss ends only once the rule that replaces it is known.
    disk.hide((key, origin) -> purges.mayCover(origin) || cover(key, origin));
  }

  /** Unless they are, nothing may be served from the bucket. */
  boolean areKnown() {
    return purges.wereReadWithin(MAX_AGE);
  }

  String problem() {
    String cause = lastFailure.isEmpty() ? "they have yet to be read" : lastFailure;
    return areKnown() ? "" : "its purges are not known: " + cause;
  }

  /** Exchanges them with the bucket, if that is due. Only one thread at a time may call it. */
  void refresh() throws IOException {
    if (areKnown() && clock.nanos() - nextSync < 0) {
      return;
    }
    nextSync = clock.nanos() + SYNC_PERIOD.toNanos();
    try {
      purges.sync();
      lastFailure = "";
    } catch (IOException e) {
      lastFailure = String.valueOf(e.getMessage());
      // If only a write has failed, the removals can be read all the same.
      if (areKnown()) {
        removals.sync();
      }
      throw e;
    }
    removals.sync();
  }

  boolean cover(Key key, Origin origin) {
    return removals.cover(key, origin) || purges.cover(key, origin);
  }
}
