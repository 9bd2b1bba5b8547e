package dev.once.agent.call.files;

import dev.once.core.store.Host;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The names that directories were found to lack. Most of a search for headers fails, and in the
 * same way for every unit, so one look at a directory answers for all that it lacked before.
 */
final class MissingNames {
  /** Each takes about 300 bytes. */
  private static final long MAX_ENTRIES = Math.min(16_384, Host.HEAP >> 15);

  /** An absolute path, and the observation that nothing is there. */
  record Missing(String path, Observation observation) {}

  /** Those of one directory, during one period. */
  final class During {
    private final Folder folder;
    private final Folder.@Nullable Period period;
    private final Map<String, Missing> names = new ConcurrentHashMap<>();

    private During(Folder folder, Folder.@Nullable Period period) {
      this.folder = folder;
      this.period = period;
    }

    @Nullable Missing find(String name) {
      return names.get(name);
    }

    /** Takes a name in the directory that seems to be missing, with its absolute path. */
    void offer(String name, String path) {
      if (period == null || entries.get() > MAX_ENTRIES) {
        return;
      }
      // A link's target could appear without a change to the directory.
      Observation itself = Observation.make(path, Observation.Aspect.LINK);
      // The name was looked at between two looks at the period, and so within it.
      if (!itself.status().exists() && period.directory().holds()) {
        names.put(name, new Missing(path, itself.missingFrom(period.directory())));
        entries.incrementAndGet();
      }
    }
  }

  private final Map<String, During> directories = new ConcurrentHashMap<>();
  private final AtomicInteger entries = new AtomicInteger();

  /** Looks at a directory, whose path is absolute, and gives what it is still known to lack. */
  @SuppressWarnings("ReferenceEquality") // See Period.
  During in(String directory) {
    if (entries.get() > MAX_ENTRIES) {
      directories.clear();
      entries.set(0);
    }
    During known = directories.get(directory);
    Folder folder = known == null ? new Folder(directory) : known.folder;
    Folder.Period period = folder.look(0);
    if (known == null || known.period != period) {
      known = new During(folder, period);
      directories.put(directory, known);
      entries.incrementAndGet();
    }
    return known;
  }
}
