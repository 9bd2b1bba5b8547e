package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.local.LocalStore;
import dev.once.agent.cache.local.UnwrittenEntries;
import dev.once.core.store.Area;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.WholeEntry;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The local store, as callers with one set of credentials see it. Any fault in reading is a miss.
 *
 * @param restricted where they keep what came from a scope that others may not trust
 */
record LocalTier(LocalStore store, Area restricted, Journal journal) {
  /** The download's key has no area. */
  <T> Optional<T> read(List<Key> keys, Download.Reader<T> reader) {
    return readInArea(
        keys,
        download ->
            reader.read(
                new ForwardingDownload(download) {
                  @Override
                  public Key key() {
                    return super.key().in(Area.DEFAULT);
                  }
                }));
  }

  private <T> Optional<T> readInArea(List<Key> keys, Download.Reader<T> reader) {
    try {
      Optional<T> held = readUnwritten(keys, reader);
      if (held.isPresent() || store.isUnmade()) {
        return held;
      }
      return store.use(
          local -> {
            Optional<T> own = local.read(keys, reader);
            return own.isPresent() || restricted.equals(Area.DEFAULT)
                ? own
                : local.read(Key.allIn(restricted, keys), reader);
          });
    } catch (IOException e) {
      journal.recordLocalError(e);
      return Optional.empty();
    }
  }

  private <T> Optional<T> readUnwritten(List<Key> keys, Download.Reader<T> reader)
      throws IOException {
    Map.Entry<Key, WholeEntry> found =
        store.unwritten().isEmpty() ? null : store.unwritten().find(inBothAreas(keys)).orElse(null);
    if (found == null) {
      return Optional.empty();
    }
    WholeEntry whole = found.getValue();
    try {
      return Optional.of(
          reader.read(new WholeEntry(found.getKey(), whole.entry(), whole.chunks()).open()));
    } catch (InvalidContentException e) {
      // It is the remote's fault, which the caller meets when it asks there.
      store.unwritten().drop(List.of(found.getKey()));
      return Optional.empty();
    }
  }

  private List<Key> inBothAreas(List<Key> keys) {
    return restricted.equals(Area.DEFAULT)
        ? keys
        : Stream.concat(keys.stream(), Key.allIn(restricted, keys).stream()).toList();
  }

  boolean has(Key key) {
    return readInArea(List.of(key), download -> true).isPresent();
  }

  /** A larger one would only push the others out, and then be refused. */
  boolean hasRoomFor(Entry entry) {
    return Entries.size(entry) <= store.maxSize() / 2;
  }

  /** Whether an entry is better read into memory and given to {@link #keep(WholeEntry)}. */
  static boolean isSmall(Entry entry) {
    return Entries.size(entry) <= UnwrittenEntries.MAX_ENTRY_SIZE;
  }

  /** Takes an entry in, and leaves writing it for later if it can. */
  void keep(WholeEntry whole) {
    if (!store.unwritten().add(keyHere(whole.key(), whole.entry()), whole)) {
      try {
        keep(whole.open());
      } catch (IOException damaged) {
        // A call that wants it asks the remote, and reports that.
      }
    }
  }

  private Key keyHere(Key key, Entry entry) {
    return entry.getOrigin().getRestricted() ? key.in(restricted) : key;
  }

  /** Replaces what is under these keys. */
  void write(List<Key> keys, Store.Action<?> action) throws IOException {
    store.unwritten().drop(keys);
    store.use(action);
  }

  /** Copies a remote's entry in. Throws for the remote's faults, and is false after ours. */
  boolean keep(Download download) throws IOException {
    Source source = new Source(download);
    try {
      store.store().copy(source, List.of(keyHere(download.key(), download.entry())));
      return true;
    } catch (IOException e) {
      if (source.isToBlame()) {
        throw e;
      }
      journal.recordLocalError(e);
      return false;
    }
  }

  private static final class Source extends ForwardingDownload {
    private int given;
    private ByteString last = ByteString.EMPTY;
    private boolean failed;

    Source(Download download) {
      super(download);
    }

    @Override
    public ByteString nextChunk() throws IOException {
      failed = true;
      last = super.nextChunk();
      failed = false;
      given++;
      return last;
    }

    boolean isToBlame() {
      try {
        if (!failed && given > 0) {
          Chunks.unpack(Entries.chunks(entry()).get(given - 1), last);
        }
        return failed;
      } catch (InvalidContentException e) {
        return true;
      }
    }
  }

  /** Makes an entry available under another key too, and returns that in the entry's area. */
  Optional<Key> alias(Key existing, Key alias, UnaryOperator<Download> revision) {
    return readInArea(
        List.of(existing),
        download -> {
          Key there = alias.in(download.key().area());
          store.unwritten().drop(List.of(there));
          store.store().copy(revision.apply(download), List.of(there));
          return there;
        });
  }

  void remove(Key key) throws IOException {
    List<Key> keys = List.of(key, key.in(restricted));
    write(
        keys,
        local -> {
          local.remove(keys);
          return true;
        });
  }
}
