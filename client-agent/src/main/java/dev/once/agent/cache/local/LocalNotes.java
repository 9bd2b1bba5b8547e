package dev.once.agent.cache.local;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.family.Notes;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Notes in the local store. They are kept even when results are not. */
public record LocalNotes(LocalStore local, Journal journal) implements Notes {
  @Override
  public void keep(Key key, ByteString note) {
    try {
      local.use(store -> Blobs.put(store, key, note.toByteArray()));
    } catch (IOException e) {
      journal.recordLocalError(e);
    }
  }

  @Override
  public Optional<ByteString> find(Key key) {
    try {
      return local.use(
          store -> store.read(List.of(key), download -> Blobs.read(download, Chunks.MAX_SIZE)));
    } catch (IOException e) {
      journal.recordLocalError(e);
      return Optional.empty();
    }
  }
}
