package dev.once.agent.cache;

import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.TooSlowException;
import dev.once.core.store.Area;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** What a remote's refusals have shown of one set of credentials. */
final class WriteAccess {
  private enum State {
    OPEN,
    /** They were not meant to write, so nobody else may send their results either. */
    READ_ONLY,
    /** The remote no longer knows them, and their results are kept for those that replace them. */
    EXPIRED
  }

  private final Remote remote;
  private final boolean anonymous;
  private volatile State state = State.OPEN;

  WriteAccess(Remote remote, boolean anonymous) {
    this.remote = remote;
    this.anonymous = anonymous;
  }

  boolean isExpired() {
    return state == State.EXPIRED;
  }

  boolean isReadOnly() {
    return state == State.READ_ONLY;
  }

  /** Returns whether they had expired. Those from a file may have been renewed. */
  boolean noteAccepted() {
    boolean renewed = isExpired();
    state = State.OPEN;
    return renewed;
  }

  /** Whether other credentials would be refused too. */
  static boolean concernsResult(IOException refusal) {
    return !(refusal instanceof StoreException known)
        || known.kind() == StoreException.Kind.TOO_LARGE
        || known.kind() == StoreException.Kind.QUOTA;
  }

  /**
   * Returns whether the refusal of these keys shows that they have expired. Some servers ask a
   * reader who writes to log in, so a read must be refused too. In doubt they may only read.
   */
  boolean noteRefused(List<Key> keys, IOException refusal) {
    StoreException.Kind kind = ((StoreException) refusal).kind();
    if (kind == StoreException.Kind.FORBIDDEN) {
      state = State.READ_ONLY;
    } else if (kind != StoreException.Kind.UNAUTHENTICATED) {
      return false;
    } else if (state == State.OPEN) {
      state = !anonymous && refusesRead(keys) ? State.EXPIRED : State.READ_ONLY;
    }
    return isExpired();
  }

  private boolean refusesRead(List<Key> keys) {
    AtomicBoolean failed = new AtomicBoolean();
    try {
      remote.read(Key.allIn(Area.DEFAULT, keys), any -> true, why -> failed.set(true));
    } catch (TooSlowException e) {
      // It was being sent.
    }
    return failed.get() && remote.outage().isEmpty();
  }
}
