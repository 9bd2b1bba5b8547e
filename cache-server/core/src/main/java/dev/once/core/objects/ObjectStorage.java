package dev.once.core.objects;

import com.google.protobuf.ByteString;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/** Small objects by name. A name is 64 hexadecimal digits. */
public interface ObjectStorage extends AutoCloseable {
  /** Less than the 3 MiB that bazel-remote will send along with an action's result. */
  int MAX_SIZE = 2560 << 10;

  /**
   * Called before each request, for what is slow now and then but is not the storage's doing, such
   * as loading a library or renewing credentials.
   */
  void prepare() throws StoreException;

  Optional<ByteString> get(String name, Deadline deadline) throws IOException;

  void put(String name, ByteString content, Deadline deadline) throws IOException;

  /** Who it is told that we are, as in "a bearer token". It has no secret. */
  String identity();

  /** Whether that is a secret which crosses a network unencrypted. */
  boolean exposesSecret();

  /** How far its clock was ahead of ours at its last answer, if it said. */
  default Optional<Duration> clockLead() {
    return Optional.empty();
  }

  @Override
  default void close() {}
}
