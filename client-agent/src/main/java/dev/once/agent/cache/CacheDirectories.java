package dev.once.agent.cache;

import dev.once.agent.cache.backlog.Backlog;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.Descriptor;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The cache directories that calls have named. There is usually one. Each takes threads and
 * descriptors, so those that are deleted or out of use are closed.
 */
public final class CacheDirectories implements AutoCloseable {
  /** Supervisors allow 10 to 90 seconds after SIGTERM. A kill before then loses no upload. */
  private static final Duration CLOSING_TIME = Duration.ofSeconds(20);

  private static final Duration TIDYING_PERIOD = Duration.ofSeconds(5);

  /** The one that was used last stays open, and one more stays for this long. */
  private static final Duration IDLE_TIME = Duration.ofMinutes(1);

  /** A call holds its directory only a moment after it has got it. */
  private static final Duration JUST_USED = Duration.ofSeconds(1);

  private static final int MAX_SPARE_PINS = 8;

  private record Pinned(CacheDirectory directory, Descriptor pin) {}

  private final Workers workers;
  private final Map<FileStatus.Identity, Pinned> open = new ConcurrentHashMap<>();
  private final List<Consumer<CacheDirectory>> closeListeners = new CopyOnWriteArrayList<>();

  /** Of closed directories. A task that outlasts one must not find another under its name. */
  private final Queue<Descriptor> sparePins = new ArrayDeque<>();

  private final Journal withoutDirectory = new Journal(Counters.inMemory(), null);
  private boolean tidying;

  public CacheDirectories() {
    this(Workers.SHARED);
  }

  CacheDirectories(Workers workers) {
    this.workers = workers;
  }

  /** For whoever keeps something for each directory, and must let it go with that. */
  public void onClose(Consumer<CacheDirectory> listener) {
    closeListeners.add(listener);
  }

  /**
   * Going by the lock file makes two spellings one directory, and a deleted directory a new one.
   */
  public CacheDirectory get(String path) throws IOException {
    // Or one "sudo make install" would leave files that the cache's owner cannot open.
    RawFiles.createFilesLike(path);
    CacheDirectory known = find(path);
    return known != null ? known : open(path);
  }

  private @Nullable CacheDirectory find(String path) {
    // In one step, so that it is not closed in between.
    Pinned known =
        open.computeIfPresent(
            FileStatus.of(PathNames.resolve(path, CacheDirectory.LOCK)).identity(),
            (lock, found) -> {
              found.directory().activity.touch();
              return found;
            });
    return known == null ? null : known.directory();
  }

  private synchronized CacheDirectory open(String path) throws IOException {
    CacheDirectory directory = find(path);
    if (directory != null) {
      return directory;
    }
    // One that was emptied would go on writing among the new one's files, however busy it is.
    FileStatus.Identity place = FileStatus.of(path).identity();
    for (Pinned other : List.copyOf(open.values())) {
      if (other.directory().isAt(place)) {
        open.remove(other.directory().lockIdentity());
        close(other);
      }
    }
    tidy();
    RawFiles.createFilesLike(path);
    Descriptor pin = RawFiles.pinDirectory(path);
    try {
      directory = new CacheDirectory(path, pin.alias(), workers);
    } catch (IOException e) {
      pin.close();
      // Its own message would give the directory's pinned name, which means nothing to a user.
      throw e instanceof FileSystemException named
          ? new IOException(named.getReason() == null ? "Permission denied" : named.getReason(), e)
          : e;
    }
    open.put(directory.lockIdentity(), new Pinned(directory, pin));
    if (!tidying) {
      tidying = true;
      workers.timer().repeat(TIDYING_PERIOD, this::goesOnTidying, this::tidy);
    }
    return directory;
  }

  private synchronized boolean goesOnTidying() {
    tidying = !open.isEmpty();
    return tidying;
  }

  /** The one that was used last comes first. */
  public List<CacheDirectory> all() {
    return Activity.latestFirst(
        open.values().stream().map(Pinned::directory), known -> known.activity);
  }

  private synchronized void tidy() {
    int kept = 0;
    for (CacheDirectory directory : all()) {
      directory.sessions().tidy();
      directory.tidy();
      boolean deleted = directory.isDeleted();
      if (!deleted && kept++ == 0) {
        continue;
      }
      boolean gone = deleted && !directory.hasStore();
      Duration idle = !deleted && kept > 2 ? JUST_USED : IDLE_TIME;
      Pinned pinned = open.get(directory.lockIdentity());
      if (pinned != null
          && !directory.isBusy()
          && open.computeIfPresent(
                  directory.lockIdentity(),
                  (lock, same) -> gone || directory.activity.isOlderThan(idle) ? null : same)
              == null) {
        close(pinned);
      }
    }
  }

  private void close(Pinned pinned) {
    pinned.directory().close();
    closeListeners.forEach(listener -> listener.accept(pinned.directory()));
    sparePins.add(pinned.pin());
    if (sparePins.size() > MAX_SPARE_PINS) {
      sparePins.remove().close();
    }
  }

  /** Counts the calls whose directory is unusable, for as long as the agent runs. */
  public Journal withoutDirectory() {
    return withoutDirectory;
  }

  private List<RemoteSession> sessions() {
    return all().stream().flatMap(directory -> directory.sessions().all().stream()).toList();
  }

  /** Waits for all uploads, and describes those that could not be made. */
  public List<String> flush() throws InterruptedException {
    return Flush.ofAll(sessions()).await();
  }

  /** Starts on the uploads that earlier jobs have left for this one's remote. */
  public void takeOverUploads(Settings settings) {
    RemoteSettings remote = RemoteSettings.of(settings);
    String path = settings.get(Setting.DIR);
    if (!remote.urls().isEmpty()
        && Policy.of(settings).mayUpload()
        && !settings.get(Setting.DISABLE)
        && settings.errors().isEmpty()
        && FileStatus.of(PathNames.resolve(path, Backlog.FOLDER)).isDirectory()) {
      try {
        get(path).sessions().get(remote).uploads.takeOver();
      } catch (IOException e) {
        // Then nothing can be sent from it.
      }
    }
  }

  /** Starts on one job's uploads. */
  public Flush flush(Settings settings, Caller caller) {
    RemoteSettings remote = RemoteSettings.of(settings);
    boolean turnedOff =
        remote.urls().isEmpty() && settings.environment().get("ONCE_REMOTE").isPresent();
    return Flush.of(sessions(), caller, turnedOff ? Optional.empty() : Optional.of(remote));
  }

  public boolean isUploading() {
    return sessions().stream().anyMatch(session -> session.uploads.isUploading());
  }

  /** First finishes the uploads, as far as that is quick. The next agent sends the others. */
  @Override
  public void close() {
    try {
      Flush.ofAll(sessions()).awaitAtMost(CLOSING_TIME);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    synchronized (this) {
      all().forEach(CacheDirectory::close);
    }
  }
}
