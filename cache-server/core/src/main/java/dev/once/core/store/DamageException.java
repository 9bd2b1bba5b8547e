package dev.once.core.store;

import java.io.IOException;

/** A file of the store is missing, or something in it is not what its checksum says. */
final class DamageException extends IOException {
  private static final long serialVersionUID = 1;

  DamageException(Exception cause) {
    super(cause.getMessage(), cause);
  }
}
