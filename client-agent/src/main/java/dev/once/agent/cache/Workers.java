package dev.once.agent.cache;

import dev.once.agent.os.RawFiles;
import dev.once.core.client.Background;
import dev.once.core.store.Clock;
import dev.once.core.store.Host;
import dev.once.core.store.Threads;
import java.util.concurrent.Executor;

/**
 * What runs transfers in the background. All directories and sessions share one set of threads.
 *
 * @param timer for tasks that never wait for a network
 */
record Workers(Executor uploads, Executor fetches, Clock timer) {
  /** A transfer can hold some 8 MiB, and those of one kind get an eighth of the heap. */
  private static final long AFFORDABLE = Math.max(2, Host.HEAP >> 26);

  static final int UPLOADS = (int) Math.min(4, AFFORDABLE);

  /** These are small as a rule, and the large ones take turns. */
  static final int FETCHES = (int) Math.min(8, 2 * AFFORDABLE);

  static final Workers SHARED =
      new Workers(
          Threads.pool("upload", UPLOADS), Threads.pool("ahead", FETCHES), Background.TIMER);

  /** The same, for tasks whose files belong to the owner of this cache directory. */
  Workers in(String directory) {
    return new Workers(in(directory, uploads), in(directory, fetches), timer);
  }

  private static Executor in(String directory, Executor pool) {
    return task ->
        pool.execute(
            () -> {
              RawFiles.createFilesLike(directory);
              task.run();
            });
  }
}
