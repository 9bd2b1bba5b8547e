package dev.once.agent.cache;

import dev.once.agent.os.RawText;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Journal;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
import dev.once.proto.v1.Entry;
import dev.once.server.store.Download;
import dev.once.server.store.Key;
import dev.once.server.store.Store;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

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
  private final Optional<Remote> remote;
  private final Settings settings;
  private final Journal journal;

  Tiers(LocalStore local, Optional<Remote> remote, Settings settings, Journal journal) {
    this.local = local;
    this.remote = remote;
    this.settings = settings;
    this.journal = journal;
  }

  /** Any fault of a store is a miss. */
  public Optional<Hit> fetch(List<Key> keys, Reader reader) {
    if (settings.get(Setting.RECACHE)) {
      return Optional.empty();
    }
    return fetchLocal(keys, reader, false)
        .or(() -> remote.flatMap(servers -> fetchRemote(servers, keys, reader)));
  }

  private Optional<Hit> fetchLocal(List<Key> keys, Reader reader, boolean fromRemote) {
    try {
      return local.use(store -> read(store, keys, reader, fromRemote));
    } catch (IOException e) {
      journal.record(Counter.LOCAL_ERRORS, RawText.fromUnicode(String.valueOf(e.getMessage())));
      return Optional.empty();
    }
  }

  private Optional<Hit> fetchRemote(Remote servers, List<Key> keys, Reader reader) {
    if (isReadOnly()) {
      return servers.use(server -> read(server, keys, reader, true)).flatMap(hit -> hit);
    }
    return servers
        .use(server -> read(server, keys, this::keepLocally, true))
        .flatMap(hit -> hit)
        .flatMap(hit -> fetchLocal(List.of(hit.key()), reader, true));
  }

  private void keepLocally(Download download) throws IOException {
    local.open().store().copy(download, List.of(download.key()));
  }

  private static Optional<Hit> read(Store store, List<Key> keys, Reader reader, boolean remote)
      throws IOException {
    Optional<Download> found = store.get(keys);
    if (found.isEmpty()) {
      return Optional.empty();
    }
    try (Download download = found.get()) {
      reader.read(download);
      return Optional.of(new Hit(download.key(), download.entry(), remote));
    }
  }

  public boolean isReadOnly() {
    return settings.get(Setting.READ_ONLY);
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
    if (!settings.get(Setting.REMOTE_READ_ONLY)) {
      remote.ifPresent(servers -> servers.upload(keys));
    }
  }

  /** Makes a local entry available under another key too. */
  public void alias(Key existing, Key alias) throws IOException {
    store(
        List.of(alias),
        (store, keys) ->
            read(store, List.of(existing), download -> store.copy(download, keys), false));
  }
}
