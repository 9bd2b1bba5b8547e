package dev.once.agent.cache;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.remote.TooSlowException;
import dev.once.agent.os.RawText;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.WholeEntry;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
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
  private final Consumer<Key> uses;
  private volatile @Nullable String remoteProblem;
  private volatile @Nullable String slowDownload;

  /** The key under which the remote has a result that this call has given up on. */
  private volatile @Nullable Key tooSlow;

  Tiers(LocalTier local, Optional<RemoteSession> session, Policy policy, Consumer<Key> uses) {
    this.uses = uses;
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
    Optional<Hit> hit = local.read(keys, download -> read(download, reader, false));
    hit.ifPresent(found -> noteUse(found.key()));
    return hit;
  }

  /** A local hit counts too, since the next machine needs the remote's copy of it. */
  void noteUse(Key key) {
    uses.accept(key);
  }

  /** A large entry goes by way of the local store, if that may and can take it. */
  private Optional<Hit> fetchRemote(List<Key> keys, Reader reader) {
    Download.Reader<Hit> asRemote = download -> read(download, reader, true);
    Optional<Supplier<Optional<Hit>>> found =
        readRemote(
            keys,
            download -> {
              if (policy.readOnly() || !local.hasRoomFor(download.entry())) {
                Hit hit = asRemote.read(download);
                return () -> Optional.of(hit);
              }
              if (LocalTier.isSmall(download.entry())) {
                WholeEntry whole = WholeEntry.of(download);
                Hit hit = asRemote.read(whole.open());
                local.keep(whole);
                return () -> Optional.of(hit);
              }
              List<Key> key = List.of(download.key());
              boolean kept = local.keep(download);
              // A small store may have evicted it again by then.
              return () ->
                  (kept ? local.read(key, asRemote) : Optional.<Hit>empty())
                      .or(
                          () ->
                              kept && local.has(key.get(0))
                                  ? Optional.empty()
                                  : readRemote(key, asRemote));
            });
    return found.flatMap(Supplier::get);
  }

  /** Once a call has given a download up, it is better off compiling than asking again. */
  <T> Optional<T> readRemote(List<Key> keys, Download.Reader<T> reader) {
    if (session.isEmpty() || slowDownload != null) {
      return Optional.empty();
    }
    AtomicReference<Key> found = new AtomicReference<>();
    try {
      return session
          .get()
          .downloads
          .read(
              keys,
              download -> {
                found.set(download.key());
                noteUse(download.key());
                return reader.read(download);
              },
              problem -> remoteProblem = problem);
    } catch (TooSlowException e) {
      String cause = session.get().settings.shownUrl() + ": " + e.getMessage();
      local.journal().record(Counter.SLOW_DOWNLOADS, RawText.fromUnicode(cause));
      slowDownload = cause;
      tooSlow = found.get();
      return Optional.empty();
    }
  }

  private static Hit read(Download download, Reader reader, boolean remote) throws IOException {
    reader.read(download);
    return new Hit(download.key(), download.entry(), remote);
  }

  /** Why a lookup of this call got no answer from the remote, if one did not. */
  public Optional<String> remoteProblem() {
    return Optional.ofNullable(remoteProblem);
  }

  /** Why this call gave a download up, if it did. */
  public Optional<String> slowDownload() {
    return Optional.ofNullable(slowDownload);
  }

  /**
   * Stores locally now, and on the remote in the background. If the local store does not take the
   * result it throws, but the remote still gets it.
   */
  public void store(List<Key> keys, Writer writer) throws IOException {
    store(keys, writer, true);
  }

  /** Whether the remote, if there is one, gives so many bytes within that time. */
  public boolean fetchesWithin(long bytes, double millis) {
    return session.map(to -> to.downloads.speed.millisToFetch(bytes) <= millis).orElse(true);
  }

  /** Without {@code shared}, the result stays on this machine. */
  public void store(List<Key> keys, Writer writer, boolean shared) throws IOException {
    if (policy.readOnly()) {
      return;
    }
    keys.forEach(this::noteUse);
    Optional<RemoteSession> lacking =
        writable().filter(unused -> shared && !keys.get(0).equals(tooSlow));
    try {
      local.write(
          keys,
          store -> {
            writer.write(store, keys);
            return true;
          });
    } catch (IOException refusal) {
      try {
        if (lacking.isPresent()) {
          lacking.get().uploads.uploadWhole(keys, writer);
        }
      } catch (IOException e) {
        local.journal().note("not_uploaded", RawText.fromUnicode(String.valueOf(e.getMessage())));
      }
      throw refusal;
    }
    lacking.ifPresent(to -> to.uploads.upload(keys));
  }

  /**
   * Makes a local entry available under another key too, as revised. Its upload is counted if it is
   * the result of a new call.
   */
  public void alias(Key existing, Key alias, UnaryOperator<Download> revision, boolean ofNewCall) {
    Optional<Key> made =
        policy.readOnly() ? Optional.empty() : local.alias(existing, alias, revision);
    made.ifPresent(this::noteUse);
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
