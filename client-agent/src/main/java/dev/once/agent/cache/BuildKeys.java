package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.core.store.Chunks;
import dev.once.core.store.Host;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import java.util.ArrayList;
import java.util.List;

/** The keys that one build has used, in order, as a remote keeps them for the next. */
record BuildKeys(List<Key> keys) {
  /** What fits into one chunk, and into a hundredth of the heap while it is followed. */
  static final int MAX_KEYS = (int) Math.min(Chunks.MAX_SIZE / Key.SIZE, Host.HEAP >> 15);

  /** Throws unless the bytes are whole keys. */
  static BuildKeys parse(ByteString bytes) throws InvalidContentException {
    if (bytes.size() % Key.SIZE != 0) {
      throw new InvalidContentException("the list of a build's keys is malformed");
    }
    List<Key> keys = new ArrayList<>();
    for (int at = 0; at < bytes.size() && keys.size() < MAX_KEYS; at += Key.SIZE) {
      keys.add(Key.of(bytes.substring(at, at + Key.SIZE).toByteArray()));
    }
    return new BuildKeys(keys);
  }

  ByteString toBytes() {
    return ByteString.copyFrom(keys.stream().map(Key::bytes).toList());
  }
}
