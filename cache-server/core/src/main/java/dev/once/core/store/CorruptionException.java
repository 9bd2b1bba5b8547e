package dev.once.core.store;

import java.io.IOException;

/** A file of the store is missing, or something in it is not what its checksum says. */
final class CorruptionException extends IOException {
  private static final long serialVersionUID = 1;

  CorruptionException(Exception cause) {
    super(cause.getMessage(), cause);
  }
}
