package dev.once.core.store;

import com.google.common.base.Ascii;
import dev.once.core.text.Printable;
import java.io.IOException;
import java.time.Duration;

/**
 * A failure whose cause is known, of a disk, a server or other storage alike. It is a
 * <i>refusal</i> if the store works but will not do what it was asked, and otherwise an
 * <i>outage</i>. The message has no secret.
 */
public final class StoreException extends IOException {
  private static final long serialVersionUID = 1;
  private static final int MAX_MESSAGE = 400;

  /** The cause. */
  public enum Kind {
    // The refusals of a Once server. These names are sent to clients, and are labels of metrics.
    /** No valid token or credentials were given. */
    UNAUTHENTICATED,
    FORBIDDEN,
    /** The disk has no room. */
    FULL,
    /** It has too much to do for now. */
    BUSY,
    /** The entry is too large for its namespace's or its scope's quota. */
    QUOTA,
    /** The token makes more calls than it may. */
    RATE,

    // Refusals that only other storage makes.
    /** Something answers there, but not as this kind of storage does. */
    ADDRESS,
    BUCKET,
    CLOCK,
    TOO_LARGE,

    // Outages.
    UNREACHABLE,
    TIMEOUT,
    /** It has throttled the request, or failed or dropped it. Another try may well succeed. */
    TRANSIENT,
    TLS,
    PROXY,
    /** They could not be read or fetched, or the settings that lead to them make no sense. */
    NO_CREDENTIALS;

    public boolean isServersRefusal() {
      return switch (this) {
        case UNAUTHENTICATED, FORBIDDEN, FULL, BUSY, QUOTA, RATE -> true;
        default -> false;
      };
    }

    public boolean isRefusal() {
      return switch (this) {
        case UNREACHABLE, TIMEOUT, TRANSIENT, TLS, PROXY, NO_CREDENTIALS -> false;
        default -> true;
      };
    }

    /** Whether it is a refusal that is worth another try soon. */
    public boolean isPassing() {
      return this == BUSY || this == RATE;
    }

    /** These are all that a disk refuses with, and no storage refuses a read with them. */
    public boolean isLackOfRoom() {
      return this == FULL || this == QUOTA || this == BUSY;
    }
  }

  private final Kind kind;
  private final Duration retryAfter;

  public StoreException(Kind kind, String message) {
    this(kind, message, Duration.ZERO);
  }

  public StoreException(Kind kind, String message, Duration retryAfter) {
    super(Ascii.truncate(Printable.of(message), MAX_MESSAGE, "..."));
    this.kind = kind;
    this.retryAfter = retryAfter;
  }

  public static StoreException timeout(Duration timeout) {
    return new StoreException(Kind.TIMEOUT, "no answer within " + timeout.toMillis() + " ms");
  }

  public static boolean isRefusal(IOException failure) {
    return failure instanceof StoreException known && known.kind.isRefusal();
  }

  public static boolean isOutage(IOException failure) {
    return failure instanceof StoreException known && !known.kind.isRefusal();
  }

  /** Whether it came from a store in good order, and trying again would get the same. */
  public static boolean isFinal(IOException failure) {
    return failure instanceof InvalidContentException
        || (failure instanceof StoreException known
            && known.kind.isRefusal()
            && !known.kind.isPassing());
  }

  public Kind kind() {
    return kind;
  }

  /** How long the store has asked to be left alone. */
  public Duration retryAfter() {
    return retryAfter;
  }
}
