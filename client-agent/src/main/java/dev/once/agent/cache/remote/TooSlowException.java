package dev.once.agent.cache.remote;

import java.io.IOException;

/** A download was given up, since compiling is quicker. It is no failure of the remote's. */
public final class TooSlowException extends IOException {
  private static final long serialVersionUID = 1;

  public TooSlowException(String message) {
    super(message);
  }
}
