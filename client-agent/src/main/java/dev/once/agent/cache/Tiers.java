package dev.once.agent.cache;

import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Results in the local store and in the remote behind it, as one call may use them. */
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

  private final LocalTier local;
  private final Optional<RemoteSession> session;
  private final Policy policy;
  private volatile @Nullable String remoteProblem;

  Tiers(LocalTier local, Optional<RemoteSession> session, Policy policy) {
    this.local = local;
    this.session = session;
    this.policy = policy;
  }

  /** Any fault of a store is a miss. */
  public Optional<Hit> fetch(List<Key> keys, Reader reader) {
    return policy.recache()
        ? Optional.empty()
        : fetchLocal(keys, reader).or(() -> fetchRemote(keys, reader));
  }

  Optional<Hit> fetchLocal(List<Key> keys, Reader reader) {
    return local.read(keys, download -> read(download, reader, false));
  }

  /** By way of the local store, if that may and can take it. */
  private Optional<Hit> fetchRemote(List<Key> keys, Reader reader) {
    Download.Reader<Hit> asRemote = download -> read(download, reader, true);
    if (!policy.readOnly()) {
      Optional<Optional<Key>> kept = readRemote(keys, local::keep);
      if (kept.isEmpty() || kept.get().isPresent()) {
        return kept.flatMap(key -> key).flatMap(key -> local.read(List.of(key), asRemote));
      }
    }
    return readRemote(keys, asRemote);
  }

  <T> Optional<T> readRemote(List<Key> keys, Download.Reader<T> reader) {
    return session.flatMap(to -> to.remote.read(keys, reader, problem -> remoteProblem = problem));
  }

  private static Hit read(Download download, Reader reader, boolean remote) throws IOException {
    reader.read(download);
    return new Hit(download.key(), download.entry(), remote);
  }

  /** Why a lookup of this call got no answer from the remote, if one did not. */
  public Optional<String> remoteProblem() {
    return Optional.ofNullable(remoteProblem);
  }

  /** Stores locally now, and on the remote in the background. */
  public void store(List<Key> keys, Writer writer) throws IOException {
    if (!policy.readOnly()) {
      local
          .store()
          .use(
              store -> {
                writer.write(store, keys);
                return true;
              });
      writable().ifPresent(to -> to.uploads.upload(keys));
    }
  }

  /**
   * Makes a local entry available under another key too. Its upload is counted if it is the result
   * of a new call.
   */
  public void alias(Key existing, Key alias, boolean ofNewCall) {
    Optional<Key> made = policy.readOnly() ? Optional.empty() : local.alias(existing, alias);
    if (made.isPresent() && ofNewCall) {
      writable().ifPresent(to -> to.uploads.upload(List.of(made.get())));
    } else if (made.isPresent()) {
      writable().ifPresent(to -> to.uploads.uploadQuietly(made.get()));
    }
  }

  /** Deletes a result that has turned out wrong, wherever this call may write. */
  public void discard(Key key) throws IOException {
    if (policy.readOnly()) {
      return;
    }
    local.remove(key);
    Optional<RemoteSession> writable = writable();
    try {
      if (writable.isPresent()) {
        writable
            .get()
            .remote
            .write(
                List.of(key),
                remote -> {
                  remote.remove(List.of(key));
                  return true;
                });
      }
    } catch (IOException e) {
      // It has been logged, and the mismatch names the key for a purge.
    }
  }

  private Optional<RemoteSession> writable() {
    return session.filter(unused -> policy.mayUpload());
  }
}
