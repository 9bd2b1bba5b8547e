package dev.once.core.objects;

import com.google.common.base.Ascii;
import dev.once.core.text.Printable;
import java.io.IOException;
import java.time.Duration;

/** A request to an {@link ObjectStorage} has failed. The message has no secret. */
public final class StorageException extends IOException {
  private static final long serialVersionUID = 1;

  /** Why. */
  public enum Kind {
    UNREACHABLE,
    /** It has kept us waiting too long. */
    SILENT,
    /** It is overloaded, or has dropped the connection. It is worth trying again at once. */
    BUSY,
    TLS,
    PROXY,
    /** They could not be read or fetched, or the settings that lead to them make no sense. */
    NO_CREDENTIALS,
    /** Something answers there, but not as this kind of storage does. */
    ADDRESS,
    BUCKET,
    CREDENTIALS,
    PERMISSION,
    CLOCK,
    TOO_LARGE,
    FULL;

    /** Whether it came promptly, and trying again would get the same. */
    public boolean isAnswer() {
      return switch (this) {
        case UNREACHABLE, SILENT, BUSY, TLS, PROXY, NO_CREDENTIALS -> false;
        case ADDRESS, BUCKET, CREDENTIALS, PERMISSION, CLOCK, TOO_LARGE, FULL -> true;
      };
    }
  }

  private static final int MAX_MESSAGE = 400;

  private final Kind kind;
  private final Duration pause;

  public StorageException(Kind kind, String message) {
    this(kind, message, Duration.ZERO);
  }

  public StorageException(Kind kind, String message, Duration pause) {
    super(Ascii.truncate(Printable.of(message), MAX_MESSAGE, "..."));
    this.kind = kind;
    this.pause = pause;
  }

  public static StorageException silentFor(Duration timeout) {
    return new StorageException(Kind.SILENT, "no answer within " + timeout.toMillis() + " ms");
  }

  /** Whether the failure shows that the storage is not working, for now. */
  public static boolean isOutage(IOException failure) {
    return failure instanceof StorageException known && !known.kind.isAnswer();
  }

  public Kind kind() {
    return kind;
  }

  /** How long it has asked to be left alone. */
  Duration pause() {
    return pause;
  }
}
