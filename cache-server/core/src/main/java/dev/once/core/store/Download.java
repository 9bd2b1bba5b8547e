package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Entry;
import java.io.IOException;

/** An entry that is being read. */
public interface Download extends AutoCloseable {
  /** Makes something of a download, and throws if it is no good. */
  interface Reader<T> {
    T read(Download download) throws IOException;
  }

  /** The key that matched. */
  Key key();

  Entry entry();

  /** The entry's next chunk, still compressed. Whoever unpacks it verifies it. */
  ByteString nextChunk() throws IOException;

  /** Whether the latest chunk is known to match its digest, as one from our own disk can be. */
  default boolean isChunkVerified() {
    return false;
  }

  @Override
  void close();
}
