package dev.once.core.store;

import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Entries by key. Content moves one chunk at a time, so no result is ever held whole. */
public interface Store {
  /** Something to do with a store. A failure anywhere in it counts against that store. */
  interface Action<T> {
    T apply(Store store) throws IOException;
  }

  /** Opens the entry under the first of the keys that is present. */
  Optional<Download> get(List<Key> keys) throws IOException;

  /** Starts to store an entry under all the keys, replacing what they name. */
  Upload put(List<Key> keys, Entry entry) throws IOException;

  /** Deletes the entries under these keys. Their chunks may be shared, and are left to eviction. */
  void remove(List<Key> keys) throws IOException;

  /** Those of the keys, any number of them, that are present. It counts as a use. */
  default Set<Key> present(List<Key> keys) throws IOException {
    Set<Key> present = new HashSet<>();
    for (Key key : keys) {
      read(List.of(key), download -> present.add(key));
    }
    return present;
  }

  /** Like {@link #get}, but hands the download to the reader and then closes it. */
  default <T> Optional<T> read(List<Key> keys, Download.Reader<T> reader) throws IOException {
    Optional<Download> found = get(keys);
    if (found.isEmpty()) {
      return Optional.empty();
    }
    try (Download download = found.get()) {
      return Optional.of(reader.read(download));
    }
  }

  /** Stores what a download yields. */
  default void copy(Download source, List<Key> keys) throws IOException {
    try (Upload upload = put(keys, source.entry())) {
      upload.complete(source);
    }
  }
}
