package dev.once.agent.cache;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.local.LocalNotes;
import dev.once.agent.cache.local.LocalStore;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.call.settings.AutoPchMode;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Notes;
import dev.once.agent.family.Shelf;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.core.store.StoreEvents;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** One cache directory, open. {@code docs/architecture.md} lists what is in it. */
public final class CacheDirectory implements AutoCloseable {
  static final String LOCK = "lock";
  public static final String LOG = "once.log";

  public static final String PCH_FOLDER = "pch-1";

  private static final String SHELF = "toolchains-1";

  private final String path;
  private final Path directory;
  private final FileStatus.Identity lockIdentity;
  private final boolean isNew;
  private final LocalStore store;
  private final Journal journal;

  private final Map<RemoteSettings, Uploads> remotes = new ConcurrentHashMap<>();

  CacheDirectory(String path) throws IOException {
    this.path = path;
    directory = RawFiles.pinDirectory(path);
    journal = new Journal(Counters.in(directory.resolve("counters-1")), directory.resolve(LOG));
    isNew = !Files.exists(directory.resolve("CACHEDIR.TAG"));
    if (isNew) {
      // Backup tools pass over a directory with this file.
      Files.writeString(
          directory.resolve("CACHEDIR.TAG"), "Signature: 8a477f597d28d172789f06886806bc55\n");
    }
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

  boolean isDeleted() {
    return !FileStatus.of(PathNames.resolve(path, LOCK)).identity().equals(lockIdentity);
  }

  /** For this process. */
  public Path path() {
    return directory;
  }

  /** For other processes. */
  public String rawPath() {
    return path;
  }

  /** A fifth of the size limit is set aside for unpacked automatic PCHs. */
  static long pchBudget(Settings settings) {
    return settings.get(Setting.MAX_SIZE) / 5;
  }

  public Journal journal() {
    return journal;
  }

  public Shelf shelf() {
    return new Shelf(directory.resolve(SHELF), PathNames.resolve(path, SHELF));
  }

  public Notes notes() {
    return new LocalNotes(store, journal);
  }

  /** The stores that one call may use. Throws if the local one cannot be opened. */
  public Tiers tiers(Settings settings) throws IOException {
    RemoteSettings servers = RemoteSettings.of(settings);
    Optional<Uploads> remote =
        servers.urls().isEmpty()
            ? Optional.empty()
            : Optional.of(remotes.computeIfAbsent(servers, this::newRemote));
    openStore(settings);
    return new Tiers(store, remote, servers.restrictedArea(), settings, journal);
  }

  /** Gives the local store the limit that these settings have. */
  public void openStore(Settings settings) throws IOException {
    store.open(
        settings.get(Setting.MAX_SIZE)
            - (settings.get(Setting.AUTO_PCH) == AutoPchMode.OFF ? 0 : pchBudget(settings)));
  }

  private Uploads newRemote(RemoteSettings settings) {
    Uploads uploads = new Uploads(settings, store, journal);
    // An empty cache is sure to need the server. Any other might hit, and gRPC would be in its way.
    if (isNew) {
      uploads.remote.connectAhead();
      uploads.ahead.noteEmpty();
    }
    return uploads;
  }

  public void clear() throws IOException {
    store.clear();
  }

  /** Waits for uploads, and describes those that could not be made. */
  List<String> flush() throws InterruptedException {
    List<String> problems = new ArrayList<>();
    for (Uploads remote : remotes.values()) {
      problems.addAll(remote.flush());
    }
    return problems;
  }

  int countUploads() {
    return remotes.values().stream().mapToInt(Uploads::countUploads).sum();
  }

  boolean isUploading() {
    return remotes.values().stream().anyMatch(Uploads::isUploading);
  }

  @Override
  public void close() {
    RawFiles.createFilesLike(path);
    remotes.values().forEach(Uploads::close);
    store.close();
  }
}
