package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.os.RawText;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Journal;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import dev.once.server.store.Chunks;
import dev.once.server.store.Download;
import dev.once.server.store.Entries;
import dev.once.server.store.Key;
import dev.once.server.store.Store;
import dev.once.server.store.Upload;
import java.io.IOException;
import java.util.ArrayList;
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
      recordLocal(e);
      return Optional.empty();
    }
  }

  private void recordLocal(IOException e) {
    journal.record(Counter.LOCAL_ERRORS, RawText.fromUnicode(String.valueOf(e.getMessage())));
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

  /** The bytes that unpacked automatic PCHs may take. */
  public long pchBudget() {
    return CacheDirectory.pchBudget(settings);
  }

  /** Keeps a few bytes in the local store alone, even when results are not kept. */
  public void keepNote(Key key, ByteString note) {
    byte[] bytes = note.toByteArray();
    Entry entry =
        Entry.newBuilder()
            .addOutputs(
                Output.newBuilder().setRole(Role.ROLE_PRIMARY).addChunks(Chunks.identify(bytes)))
            .build();
    try {
      local.use(
          store -> {
            try (Upload upload = store.put(List.of(key), entry)) {
              upload.add(Chunks.pack(bytes));
              upload.commit();
            }
            return true;
          });
    } catch (IOException e) {
      recordLocal(e);
    }
  }

  public Optional<ByteString> note(Key key) {
    List<ByteString> note = new ArrayList<>();
    fetchLocal(
        List.of(key),
        download ->
            note.add(
                ByteString.copyFrom(
                    Chunks.unpack(Entries.chunks(download.entry()).get(0), download.nextChunk()))),
        false);
    return note.stream().findFirst();
  }

  /** Makes a local entry available under another key too. */
  public void alias(Key existing, Key alias) {
    try {
      store(
          List.of(alias),
          (store, keys) ->
              read(store, List.of(existing), download -> store.copy(download, keys), false));
    } catch (IOException e) {
      recordLocal(e);
    }
  }
}
