package dev.once.core.objects;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.store.Chunks;
import dev.once.core.store.Entries;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.core.store.Upload;
import dev.once.proto.v1.ByteStrings;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.ObjectHead;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** Sends an entry's parts as they fill, and its head last, so that nobody finds half an entry. */
final class ObjectUpload implements Upload {
  /** Two chunks that do not compress. The rest of an object's room is for a head's lists. */
  private static final int MAX_CONTENT = 2 * Chunks.MAX_SIZE + (16 << 10);

  private final Requests requests;
  private final List<Key> keys;
  private final ObjectHead.Builder head = ObjectHead.newBuilder();
  private final List<ByteString> unsent = new ArrayList<>();
  private int unsentSize;
  private int chunksToCome;

  ObjectUpload(Requests requests, List<Key> keys, Entry entry) {
    this.requests = requests;
    this.keys = keys;
    head.setEntry(entry);
    chunksToCome = Entries.chunks(entry).size();
  }

  @Override
  public void add(ByteString chunk) throws IOException {
    if (chunksToCome-- <= 0) {
      throw new InvalidContentException("more chunks were sent than the entry names");
    }
    if (unsentSize + chunk.size() > MAX_CONTENT) {
      endObject();
    }
    unsent.add(chunk);
    unsentSize += chunk.size();
  }

  private void endObject() throws IOException {
    if (head.getChunksCount() == 0) {
      head.addAllChunks(unsent);
    } else {
      byte[] part = ByteStrings.newBuilder().addAllItems(unsent).build().toByteArray();
      byte[] digest = Sha256.of(part);
      requests.put(HexFormat.of().formatHex(digest), UnsafeByteOperations.unsafeWrap(part));
      head.addParts(ByteString.copyFrom(digest));
    }
    unsent.clear();
    unsentSize = 0;
  }

  @Override
  public void commit() throws IOException {
    if (chunksToCome != 0) {
      throw new InvalidContentException("fewer chunks were sent than the entry names");
    }
    endObject();
    for (Key key : keys) {
      requests.put(HeadObjects.name(key), HeadObjects.format(head.setKey(key.bytes()).build()));
    }
  }

  /** Parts without a head are left for the storage to expire. */
  @Override
  public void close() {}
}
