package dev.once.agent.cache;

import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.local.LocalNotes;
import dev.once.agent.cache.local.LocalStore;
import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.Reports;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Notes;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The local store with the server behind it, as one call's settings allow them to be used. */
public final class Tiers {
  /** An entry that was found and read. */
  public record Hit(Key key, Entry entry, boolean remote) {}

  /** Reads a download; throws if it is no good. */
  public interface Reader {
    void read(Download download) throws IOException;
  }

  /** Writes an entry into the local store. */
  public interface Writer {
    void write(Store store, List<Key> keys) throws IOException;
  }

  private final LocalStore local;
  private final Optional<Uploads> uploads;
  private final Area restricted;
  private final Settings settings;
  private final Journal journal;
  private volatile @Nullable String serverProblem;

  Tiers(
      LocalStore local,
      Optional<Uploads> uploads,
      Area restricted,
      Settings settings,
      Journal journal) {
    this.local = local;
    this.uploads = uploads;
    this.restricted = restricted;
    this.settings = settings;
    this.journal = journal;
  }

  /** Any fault of a store is a miss. */
  public Optional<Hit> fetch(List<Key> keys, Reader reader) {
    if (isRecaching()) {
      return Optional.empty();
    }
    return fetchLocal(keys, reader, false)
        .or(() -> uploads.flatMap(to -> fetchRemote(to.remote, keys, reader)));
  }

  Optional<Hit> fetchLocal(List<Key> keys, Reader reader, boolean fromRemote) {
    try {
      return local.use(
          store -> readLocal(store, keys, download -> read(download, reader, fromRemote)));
    } catch (IOException e) {
      journal.recordLocalError(e);
      return Optional.empty();
    }
  }

  private <T> Optional<T> readLocal(Store store, List<Key> keys, Download.Reader<T> reader)
      throws IOException {
    Optional<T> own = store.read(keys, reader);
    return own.isPresent() || restricted.equals(Area.DEFAULT)
        ? own
        : store.read(Key.allIn(restricted, keys), reader);
  }

  private static Hit read(Download download, Reader reader, boolean remote) throws IOException {
    Download seen =
        new ForwardingDownload(download) {
          @Override
          public Key key() {
            return super.key().in(Area.DEFAULT);
          }
        };
    reader.read(seen);
    return new Hit(seen.key(), seen.entry(), remote);
  }

  private Optional<Hit> fetchRemote(Remote remote, List<Key> keys, Reader reader) {
    if (!isReadOnly()) {
      Optional<Optional<Key>> kept = remote.read(keys, this::keepLocally, this::noteServerProblem);
      if (kept.isEmpty() || kept.get().isPresent()) {
        return kept.flatMap(key -> key).flatMap(key -> fetchLocal(List.of(key), reader, true));
      }
    }
    return remote.read(keys, download -> read(download, reader, true), this::noteServerProblem);
  }

  public RetiredPchs retiredPchs() {
    return new RetiredPchs(this, uploads);
  }

  public Hints hints() {
    return new Hints(this, local, uploads);
  }

  /** Notes that a unit has hit. The hit counts as remote if it was fetched ahead. */
  public Hit noteUse(Hit hit) {
    boolean fetched = uploads.filter(to -> to.ahead.use(hit.key(), hit.remote(), this)).isPresent();
    return fetched ? new Hit(hit.key(), hit.entry(), true) : hit;
  }

  /** Notes the key that a unit has been stored under. */
  public void noteStored(Key key) {
    uploads.ifPresent(
        to -> {
          to.ahead.use(key, false, this);
          to.ahead.saveNowAndThen();
        });
  }

  /** Copies an entry from the remote unless it is here, and says so just before it can be read. */
  void bringIn(Key key, Runnable onArrival) {
    if (fetchLocal(List.of(key), download -> {}, false).isEmpty()) {
      uploads.ifPresent(
          to ->
              to.remote.read(
                  List.of(key),
                  download -> {
                    onArrival.run();
                    return keepLocally(download);
                  },
                  problem -> {}));
    }
  }

  void noteServerProblem(String problem) {
    serverProblem = problem;
  }

  /** Why a lookup of this call got no answer from the server, if one did not. */
  public Optional<String> serverProblem() {
    return Optional.ofNullable(serverProblem);
  }

  /** Where this call keeps what others may not trust. */
  public Area restrictedArea() {
    return restricted;
  }

  public boolean mayUpload() {
    return !isReadOnly() && writableRemote().isPresent();
  }

  /** Throws if there is no remote, or it takes none. */
  public Reports reports() throws IOException {
    return uploads
        .flatMap(to -> to.remote.reports())
        .orElseThrow(
            () -> new StoreException(StoreException.Kind.FORBIDDEN, "no server takes reports"));
  }

  /** Empty if the local store has no room, which is no fault of the server's. */
  private Optional<Key> keepLocally(Download download) throws IOException {
    Area area = download.entry().getOrigin().getRestricted() ? restricted : Area.DEFAULT;
    try {
      local.store().copy(download, List.of(download.key().in(area)));
      return Optional.of(download.key());
    } catch (StoreException e) {
      if (!e.kind().isLackOfRoom()) {
        throw e;
      }
      journal.recordLocalError(e);
      return Optional.empty();
    }
  }

  boolean isRecaching() {
    return settings.get(Setting.RECACHE);
  }

  boolean sharesKeys() {
    return settings.get(Setting.SHARE_KEYS);
  }

  public boolean isReadOnly() {
    return settings.get(Setting.READ_ONLY);
  }

  Optional<Uploads> writableRemote() {
    return uploads.filter(unused -> !settings.get(Setting.REMOTE_READ_ONLY));
  }

  /** Stores locally now, and on the server in the background. */
  public void store(List<Key> keys, Writer writer) throws IOException {
    if (isReadOnly()) {
      return;
    }
    local.use(
        store -> {
          writer.write(store, keys);
          return true;
        });
    writableRemote().ifPresent(to -> to.upload(keys));
  }

  /** Deletes a result that has turned out wrong, wherever this call may write. */
  public void discard(Key key) throws IOException {
    if (isReadOnly()) {
      return;
    }
    local.use(
        store -> {
          store.remove(List.of(key, key.in(restricted)));
          return true;
        });
    try {
      if (writableRemote().isPresent()) {
        uploads
            .orElseThrow()
            .remote
            .write(
                List.of(key),
                server -> {
                  server.remove(List.of(key));
                  return true;
                });
      }
    } catch (IOException e) {
      // It has been logged, and the mismatch names the key for a purge.
    }
  }

  /** The bytes that unpacked automatic PCHs may take. */
  public long pchBudget() {
    return CacheDirectory.pchBudget(settings);
  }

  public Notes notes() {
    return new LocalNotes(local, journal);
  }

  /** Throws unless the local store takes a write. */
  public void checkLocal() throws IOException {
    local.use(
        store -> {
          Blobs.put(store, Key.of(new byte[Key.SIZE]), new byte[1]);
          return true;
        });
  }

  /**
   * Makes a local entry available under another key too, in the area that it is in. Its upload is
   * counted if it is the result of a new call.
   */
  public void alias(Key existing, Key alias, boolean ofNewCall) {
    if (isReadOnly()) {
      return;
    }
    try {
      local.use(
          store ->
              readLocal(
                  store,
                  List.of(existing),
                  download -> {
                    Key there = alias.in(download.key().area());
                    store.copy(download, List.of(there));
                    writableRemote()
                        .ifPresent(
                            to -> {
                              if (ofNewCall) {
                                to.upload(List.of(there));
                              } else {
                                to.uploadHint(there);
                              }
                            });
                    return true;
                  }));
    } catch (IOException e) {
      journal.recordLocalError(e);
    }
  }
}
