package dev.once.core.store;

import com.google.protobuf.ByteString;
import java.io.IOException;

/** An entry that is being written. Closing it before {@link #commit} abandons it. */
public interface Upload extends AutoCloseable {
  /** Adds the entry's next chunk, compressed. */
  void add(ByteString chunk) throws IOException;

  void commit() throws IOException;

  /** Adds all of a download's chunks, and commits. */
  default void complete(Download source) throws IOException {
    for (int left = Entries.chunks(source.entry()).size(); left > 0; left--) {
      add(source.nextChunk());
    }
    commit();
  }

  @Override
  void close();
}
