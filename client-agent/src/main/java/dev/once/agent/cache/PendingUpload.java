package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.backlog.Note;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * An entry that waits in {@link Uploads}. Its bytes are in the local store, in its note or here.
 *
 * @param content for a side record that only the remote keeps
 */
record PendingUpload(Kind kind, List<Key> keys, Optional<Note> note, Optional<ByteString> content) {
  enum Kind {
    RESULT,
    /** A result whose note was found on disk. */
    LEFT,
    /** It is not counted or reported, and may be lost. */
    SIDE_RECORD
  }

  PendingUpload(Kind kind, List<Key> keys, Optional<Note> note) {
    this(kind, keys, note, Optional.empty());
  }

  boolean isAtHand(LocalTier local) throws IOException {
    return content.isPresent()
        || note.filter(Note::hasContent).isPresent()
        || !local.store().use(store -> store.present(keys)).isEmpty();
  }

  /** Returns false if the local store has evicted it meanwhile. */
  boolean copyTo(Store server, LocalTier local, Speed speed) throws IOException {
    List<Key> there = Key.allIn(Area.DEFAULT, keys);
    if (content.isPresent()) {
      Blobs.putSideRecord(server, there.get(0), content.get().toByteArray());
      return true;
    }
    if (note.filter(Note::hasContent).isPresent()) {
      note.orElseThrow().copyTo(server, there);
      return true;
    }
    Optional<Download> found = local.store().use(store -> store.get(keys));
    if (found.isPresent()) {
      try (Download download = found.get()) {
        long start = System.nanoTime();
        server.copy(download, there);
        speed.note(Entries.size(download.entry()), System.nanoTime() - start);
      }
    }
    return found.isPresent();
  }
}
