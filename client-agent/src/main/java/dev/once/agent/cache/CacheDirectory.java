package dev.once.agent.cache;

import dev.once.agent.cache.backlog.Backlog;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.journal.PidFile;
import dev.once.agent.cache.local.LocalStore;
import dev.once.agent.cache.local.UnwrittenEntries;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.SideRecords;
import dev.once.agent.call.settings.AutoPchMode;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.core.client.Background;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.core.store.StoreEvents;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/** One cache directory, open. {@code docs/architecture.md} lists what is in it. */
public final class CacheDirectory implements AutoCloseable {
  static final String LOCK = "lock";
  public static final String LOG = "once.log";

  public static final String PCH_FOLDER = "pch-1";

  private static final String TOOLCHAINS = "toolchains-1";

  private static final Duration PAUSE = Duration.ofSeconds(3);

  private final String path;
  private final Path directory;
  private final FileStatus.Identity lockIdentity;
  private final boolean isNew;
  private final String unnamedJob;
  private final LocalStore store;
  private final Journal journal;

  private final Backlog backlog;
  private final Workers workers;
  private final Sessions sessions = new Sessions(this::newSession);
  private final AtomicBoolean catchingUp = new AtomicBoolean();
  final Activity activity;
  private volatile boolean closed;

  /** The directory is the alias of a descriptor, which the caller keeps open. */
  CacheDirectory(String path, Path directory, Workers workers) throws IOException {
    this.path = path;
    this.directory = directory;
    this.workers = workers.in(path);
    activity = new Activity(workers.timer());
    backlog = new Backlog(directory);
    journal = new Journal(Counters.in(directory.resolve("counters-1")), directory.resolve(LOG));
    PidFile.reportDeaths(directory, journal);
    isNew = !Files.exists(directory.resolve("CACHEDIR.TAG"));
    if (isNew) {
      // Backup tools pass over a directory with this file.
      Files.writeString(
          directory.resolve("CACHEDIR.TAG"), "Signature: 8a477f597d28d172789f06886806bc55\n");
    }
    FileStatus tag = FileStatus.of(directory.resolve("CACHEDIR.TAG").toString());
    unnamedJob = "cache " + tag.inode() + " " + tag.modified();
    store =
        new LocalStore(
            directory,
            FileChannel.open(
                directory.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE),
            new StoreEvents() {
              @Override
              public void damaged(String message) {
                journal.record(
                    Counter.LOCAL_DAMAGE,
                    RawText.fromUnicode(
                        message.replace(directory.toString(), RawText.toUnicode(path))));
              }
            });
    lockIdentity = FileStatus.of(directory.resolve(LOCK).toString()).identity();
  }

  FileStatus.Identity lockIdentity() {
    return lockIdentity;
  }

  /** Calls that have no build id are one job, for as long as this directory exists. */
  public String unnamedJob() {
    return unnamedJob;
  }

  boolean isDeleted() {
    return !FileStatus.of(PathNames.resolve(path, LOCK)).identity().equals(lockIdentity);
  }

  /** Closing the store writes to it, which would make an {@code rm -r} that is under way fail. */
  boolean hasStore() {
    return Files.exists(directory.resolve("store"));
  }

  boolean isAt(FileStatus.Identity place) {
    return FileStatus.of(directory.toString()).identity().equals(place);
  }

  /** For this process. Once the directory is closed, the name may come to mean another. */
  public Path path() {
    if (closed) {
      throw new Bypass(
          Reason.CACHE_UNAVAILABLE, "the cache directory has been closed", Remedy.NONE);
    }
    return directory;
  }

  /** For other processes. */
  public String rawPath() {
    return path;
  }

  /** A fifth of the size limit is set aside for unpacked automatic PCHs. */
  private static long pchBudget(Settings settings) {
    return settings.get(Setting.MAX_SIZE) / 5;
  }

  public Journal journal() {
    return journal;
  }

  public ToolchainFiles toolchainFiles() {
    return new ToolchainFiles(path().resolve(TOOLCHAINS), PathNames.resolve(path, TOOLCHAINS));
  }

  /** Those that stay on this machine, whoever calls. */
  public SideRecords sideRecords() {
    return new CallCache(
            new LocalTier(store, Area.DEFAULT, journal),
            Optional.empty(),
            Policy.DEFAULT,
            0,
            activity)
        .sideRecords();
  }

  /** Throws if the local store cannot be opened. */
  public CallCache open(Settings settings) throws IOException {
    RemoteSettings remote = RemoteSettings.of(settings);
    if (remote.urls().isEmpty()) {
      openStore(settings);
    } else {
      store.openIfMade(storeSize(settings));
    }
    CallCache cache =
        new CallCache(
            new LocalTier(store, remote.restrictedArea(), journal),
            remote.urls().isEmpty() ? Optional.empty() : Optional.of(sessions.get(remote)),
            Policy.of(settings),
            pchBudget(settings),
            activity);
    cache.progress().runIn(settings.environment());
    return cache;
  }

  /** Opens it, connects, and fetches what a build in the settings' directory is likely to need. */
  public void expectBuild(Settings settings) throws IOException {
    open(settings);
    RemoteSettings remote = RemoteSettings.of(settings);
    if (!remote.urls().isEmpty() && !settings.get(Setting.DISABLE) && settings.errors().isEmpty()) {
      sessions.get(remote).expectBuild(ProjectName.around(settings), Policy.of(settings));
    }
  }

  /** Throws unless the local store takes a write. */
  public void checkStore(Settings settings) throws IOException {
    openStore(settings);
    store.use(local -> Blobs.put(local, Key.of(new byte[Key.SIZE]), new byte[1]));
  }

  /** Gives the local store the limit that these settings have. */
  public void openStore(Settings settings) throws IOException {
    store.open(storeSize(settings));
  }

  private static long storeSize(Settings settings) {
    return settings.get(Setting.MAX_SIZE)
        - (settings.get(Setting.AUTO_PCH) == AutoPchMode.OFF ? 0 : pchBudget(settings));
  }

  /** Has the store catch up with what waits for it, once the build pauses or there is much. */
  void tidy() {
    UnwrittenEntries unwritten = store.unwritten();
    if (!unwritten.isEmpty()
        && (activity.isOlderThan(PAUSE) || unwritten.isHalfFull())
        && !catchingUp.getAndSet(true)
        && !Background.offer(workers.uploads(), this::catchUp)) {
      catchingUp.set(false);
    }
  }

  private void catchUp() {
    try {
      if (!isDeleted()) {
        store.catchUp();
      }
    } catch (IOException e) {
      journal.recordLocalError(e);
    } finally {
      catchingUp.set(false);
    }
  }

  private RemoteSession newSession(RemoteSettings settings) {
    backlog.expire();
    RemoteSession session =
        new RemoteSession(
            settings,
            listener -> Remotes.open(settings, listener),
            new LocalTier(store, settings.restrictedArea(), journal),
            backlog,
            workers,
            unnamedJob);
    // An empty cache is sure to need the server. Any other might hit, and gRPC would be in its way.
    if (isNew) {
      session.remote.connectAhead();
      session.noteEmpty();
    }
    return session;
  }

  public void clear() throws IOException {
    backlog.clear();
    store.clear();
  }

  Sessions sessions() {
    return sessions;
  }

  boolean isBusy() {
    return activity.isHeld() || sessions.all().stream().anyMatch(RemoteSession::isBusy);
  }

  @Override
  public void close() {
    closed = true;
    RawFiles.createFilesLike(path);
    sessions.close();
    catchUp();
    store.close();
  }
}
