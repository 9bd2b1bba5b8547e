package dev.once.core.store;

import java.io.IOException;

/** A store that works, but will not do what it was asked. */
public final class RefusedException extends IOException {
  private static final long serialVersionUID = 1;

  /** Why not. */
  public enum Kind {
    /** No valid token was given. */
    UNAUTHENTICATED,
    FORBIDDEN,
    /** The disk has no room. */
    FULL,
    /** It is worth trying again soon. */
    BUSY,
    /** It is too large for its namespace's or its scope's quota. */
    QUOTA,
    /** The token makes more calls than it may. It is worth trying again soon. */
    RATE;

    public boolean isPassing() {
      return this == BUSY || this == RATE;
    }
  }

  private final Kind kind;

  public RefusedException(Kind kind, String message) {
    super(message);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
