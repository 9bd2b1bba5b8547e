package dev.once.agent.cache;

import java.util.function.UnaryOperator;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.local.LocalStore;
import dev.once.core.store.Area;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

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

  boolean has(Key key) {
    return readInArea(List.of(key), download -> true).isPresent();
  }

  /** A larger one would only push the others out, and then be refused. */
  boolean hasRoomFor(Entry entry) {
    return Entries.size(entry) <= store.maxSize() / 2;
  }

  /** Copies a remote's entry in. Throws for the remote's faults, and is false after ours. */
  boolean keep(Download download) throws IOException {
    Area area = download.entry().getOrigin().getRestricted() ? restricted : Area.DEFAULT;
    Source source = new Source(download);
    try {
      store.store().copy(source, List.of(download.key().in(area)));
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
          store.store().copy(revision.apply(download), List.of(there));
          return there;
        });
  }

  void remove(Key key) throws IOException {
    store.use(
        local -> {
          local.remove(List.of(key, key.in(restricted)));
          return true;
        });
  }
}
