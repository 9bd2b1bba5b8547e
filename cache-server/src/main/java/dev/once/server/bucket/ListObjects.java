package dev.once.server.bucket;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.core.store.Store;
import dev.once.core.text.ByteSize;
import dev.once.proto.v1.ListItems;
import java.io.IOException;
import java.util.List;

/** The objects that the bucket's lists are made of, by name. */
final class ListObjects {
  enum State {
    ABSENT,
    DAMAGED,
    INTACT
  }

  /** The content is empty unless it is intact. */
  record Found(State state, ListItems content) {
    boolean exists() {
      return state != State.ABSENT;
    }

    boolean isDamaged() {
      return state == State.DAMAGED;
    }
  }

  static final int MAX_SIZE = 16 << 20;
  private static final Area AREA = new Area("bucket", "", "");

  private final Bucket bucket;

  ListObjects(Bucket bucket) {
    this.bucket = bucket;
  }

  Found read(String name) throws IOException {
    return bucket.read(store -> read(store, name));
  }

  private static Found read(Store store, String name) throws IOException {
    try {
      return store
          .read(List.of(key(name)), found -> ListItems.parseFrom(Blobs.read(found, MAX_SIZE)))
          .map(content -> new Found(State.INTACT, content))
          .orElse(new Found(State.ABSENT, ListItems.getDefaultInstance()));
    } catch (InvalidContentException | InvalidProtocolBufferException e) {
      // This throws if every name gets such an answer, as from a proxy's error page. That is no
      // damage, and would make a journal look endless.
      store.get(List.of(key("unused")));
      return new Found(State.DAMAGED, ListItems.getDefaultInstance());
    }
  }

  void write(String name, ListItems content) throws IOException {
    checkSize(content);
    bucket.write(store -> Blobs.put(store, key(name), content.toByteArray()));
  }

  static void checkSize(ListItems content) throws IOException {
    if (content.getSerializedSize() > MAX_SIZE) {
      throw new IOException("the list would be larger than " + ByteSize.format(MAX_SIZE));
    }
  }

  private static Key key(String name) {
    return Key.of(Sha256.of(name.getBytes(UTF_8))).in(AREA);
  }
}
