package dev.once.server.cluster;

import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Threads;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.function.IOSupplier;

/**
 * Writes an entry again after one of its owners has failed in the middle of the first write. That
 * owner is now known to be down, so the next node in line takes the copy. Repair would wait for the
 * owner, and leave the entry on one node meanwhile.
 */
final class FallbackWrites {
  /** Only the writes that were under way when a node failed come here. Repair sees to any more. */
  private static final int MAX_WAITING = 4096;

  private final ExecutorService writer =
      new ThreadPoolExecutor(
          0,
          1,
          1,
          TimeUnit.MINUTES,
          new ArrayBlockingQueue<>(MAX_WAITING),
          Threads.named("stand-in"),
          new ThreadPoolExecutor.DiscardPolicy());

  /** In the background, since the client has already waited for the owner that failed. */
  void write(List<Key> keys, Entry entry, Store source, IOSupplier<Upload> target) {
    writer.execute(
        () -> {
          try (Upload upload = target.get()) {
            if (Entries.chunks(entry).isEmpty()) {
              upload.commit();
            } else {
              source.read(
                  keys,
                  download -> {
                    // A later write has its own copies.
                    if (download.entry().getOutputsList().equals(entry.getOutputsList())) {
                      upload.complete(download);
                    }
                    return true;
                  });
            }
          } catch (IOException e) {
            // Repair makes the copy once the owner is back or has been replaced.
          }
        });
  }

  void finish(Duration limit) throws InterruptedException {
    writer.shutdown();
    writer.awaitTermination(limit.toMillis(), TimeUnit.MILLISECONDS);
  }
}
