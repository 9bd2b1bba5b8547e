package dev.once.core.store;

import java.io.IOException;

/** An entry or chunk that is malformed, over a limit, or not what its digest says. */
public final class InvalidContentException extends IOException {
  private static final long serialVersionUID = 1;

  public InvalidContentException(String message) {
    super(message);
  }
}
