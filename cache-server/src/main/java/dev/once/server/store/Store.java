package dev.once.server.store;

import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Entries by key. Content moves one chunk at a time, so no result is ever held whole. */
public interface Store {
  /** Opens the entry under the first of the keys that is present. */
  Optional<Download> get(List<Key> keys) throws IOException;

  /** Starts to store an entry under all the keys, replacing what they name. */
  Upload put(List<Key> keys, Entry entry) throws IOException;

  /** Stores what a download yields. */
  default void copy(Download source, List<Key> keys) throws IOException {
    try (Upload upload = put(keys, source.entry())) {
      for (int left = Entries.chunks(source.entry()).size(); left > 0; left--) {
        upload.add(source.nextChunk());
      }
      upload.commit();
    }
  }
}
