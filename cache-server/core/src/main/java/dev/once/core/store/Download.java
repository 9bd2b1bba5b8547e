package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import org.apache.commons.io.function.IOSupplier;

/** An entry that is being read. */
public interface Download extends AutoCloseable {
  /** Makes something of a download, and throws if it is no good. */
  interface Reader<T> {
    T read(Download download) throws IOException;
  }

  /** One whose chunks come from elsewhere, and so are not known to be sound. */
  static Download of(Key key, Entry entry, IOSupplier<ByteString> chunks, Runnable onClose) {
    return new Download() {
      @Override
      public Key key() {
        return key;
      }

      @Override
      public Entry entry() {
        return entry;
      }

      @Override
      public ByteString nextChunk() throws IOException {
        return chunks.get();
      }

      @Override
      public void close() {
        onClose.run();
      }
    };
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
