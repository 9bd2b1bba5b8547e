package dev.once.server.store;

import java.io.IOException;

/** RocksDB found a file missing, or not what its checksum says. */
final class DamageException extends IOException {
  private static final long serialVersionUID = 1;

  DamageException(Exception cause) {
    super(cause.getMessage(), cause);
  }
}
