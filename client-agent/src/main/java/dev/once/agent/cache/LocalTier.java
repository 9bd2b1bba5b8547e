package dev.once.agent.cache;

import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.local.LocalStore;
import dev.once.core.store.Area;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingDownload;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException;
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

  /** Copies a remote's entry in. Empty if there is no room, which is no fault of the remote's. */
  Optional<Key> keep(Download download) throws IOException {
    Area area = download.entry().getOrigin().getRestricted() ? restricted : Area.DEFAULT;
    try {
      store.store().copy(download, List.of(download.key().in(area)));
      return Optional.of(download.key());
    } catch (StoreException e) {
      if (!e.kind().isLackOfRoom()) {
        throw e;
      }
      journal.recordLocalError(e);
      return Optional.empty();
    }
  }

  /** Makes an entry available under another key too, and returns that in the entry's area. */
  Optional<Key> alias(Key existing, Key alias) {
    return readInArea(
        List.of(existing),
        download -> {
          Key there = alias.in(download.key().area());
          store.store().copy(download, List.of(there));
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
