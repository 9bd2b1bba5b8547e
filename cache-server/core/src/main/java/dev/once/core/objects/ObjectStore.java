package dev.once.core.objects;

import com.google.protobuf.ByteString;
import dev.once.core.store.Area;
import dev.once.core.store.Download;
import dev.once.core.store.Entries;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.ObjectHead;
import dev.once.proto.v1.Origin;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * A store in an {@link ObjectStorage}. An entry is one object, its <i>head</i>, and all the keys of
 * a lookup are asked for at once, so a hit takes one round trip. Only a large entry has further
 * objects, its <i>parts</i>. Nothing that is fetched is taken on trust.
 */
public final class ObjectStore implements Store {
  /** Storage that works can say that it has nothing under this key. */
  private static final Key UNUSED = Key.of(new byte[Key.SIZE]).in(new Area("unused", "", ""));

  private final Requests requests;
  private final int partsAhead;

  /**
   * Makes one that gives a request up after {@code timeout} without progress.
   *
   * @param partsAhead how many parts a download fetches at a time
   */
  public ObjectStore(ObjectStorage storage, Duration timeout, int partsAhead) {

    requests = new Requests(storage, timeout);
    this.partsAhead = partsAhead;
  }

  /** Throws unless the storage answers a lookup. */
  public void probe() throws IOException {
    get(List.of(UNUSED));
  }

  /** Whether the storage is there, even if it refuses us. */
  public boolean answers() {
    try {
      probe();
      return true;
    } catch (IOException e) {
      return !StoreException.isOutage(e);
    }
  }

  /** A failure for one key does not spoil a hit under another. */
  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    List<Requests.Pending<Optional<ByteString>>> answers =
        keys.stream().map(HeadObjects::name).map(requests::get).toList();
    IOException failure = null;
    for (int i = 0; i < keys.size(); i++) {
      try {
        Optional<ByteString> object = answers.get(i).await();
        if (object.isPresent()) {
          ObjectHead head = HeadObjects.parse(keys.get(i), object.get());
          if (!head.getEntry().getOrigin().getRemoved()) {
            ObjectChunks chunks = new ObjectChunks(requests, head, partsAhead);
            return Optional.of(
                Download.of(keys.get(i), head.getEntry(), chunks::next, chunks::close));
          }
        }
      } catch (IOException e) {
        failure = failure == null || StoreException.isOutage(e) ? e : failure;
      }
    }
    if (failure != null) {
      throw failure;
    }
    return Optional.empty();
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    Entries.check(entry);
    return new ObjectUpload(requests, keys, entry);
  }

  /** Leaves a mark in their place, since not all storage can delete, or lets its writers. */
  @Override
  public void remove(List<Key> keys) throws IOException {
    Entry mark = Entry.newBuilder().setOrigin(Origin.newBuilder().setRemoved(true)).build();
    try (Upload upload = put(keys, mark)) {
      upload.commit();
    }
  }
}
