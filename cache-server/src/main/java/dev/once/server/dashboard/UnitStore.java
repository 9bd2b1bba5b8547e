package dev.once.server.dashboard;

import com.google.common.util.concurrent.Striped;
import com.google.protobuf.ByteString;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.UnitPast;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.locks.Lock;

/**
 * The pasts of units, as entries of the store, so that they are guarded, copied and evicted like
 * any other.
 */
public final class UnitStore {
  private static final String SPACE = "unit";
  private static final int SECRET_SIZE = 32;

  private final Store store;
  private final SecureRandom random = new SecureRandom();

  /** The jobs of a matrix compile a unit at the same time, and all call the node that owns it. */
  private final Striped<Lock> locks = Striped.lock(64);

  public UnitStore(Store store) {
    this.store = store;
  }

  /** Only those who could replace a past get what lets them test a guess against it. */
  UnitPast get(Caller caller, Key key) throws IOException {
    UnitPast own = stored(caller, key, caller.scope());
    UnitPast.Builder past =
        caller.may(TokenRole.WRITE) && !own.getSecret().isEmpty()
            ? own.toBuilder()
            : SharedSnapshots.unmarked(own).toBuilder();
    if (caller.may(TokenRole.WRITE) && past.getSecret().isEmpty()) {
      byte[] secret = new byte[SECRET_SIZE];
      random.nextBytes(secret);
      past.setSecret(ByteString.copyFrom(secret)).setVersion(own.getVersion());
    }
    if (!caller.scope().isEmpty()) {
      past.setTrusted(SharedSnapshots.unmarked(stored(caller, key, "")));
    }
    return past.build();
  }

  private UnitPast stored(Caller caller, Key key, String scope) throws IOException {
    if (key.bytes().size() != Key.SIZE) {
      throw new InvalidContentException("a key has " + Key.SIZE + " bytes");
    }
    return store
        .read(
            List.of(key.in(new Area(SPACE, caller.namespace(), scope))),
            download -> UnitPast.parseFrom(Blobs.read(download, Wire.MAX_MESSAGE_SIZE)))
        .orElse(UnitPast.getDefaultInstance());
  }

  /** Returns false if it was to replace a version that is no longer the latest. */
  boolean put(Caller caller, Key key, UnitPast past, OptionalLong replaces) throws IOException {
    caller.require(TokenRole.WRITE);
    UnitPast.Builder kept =
        (past.getSecret().isEmpty() ? SharedSnapshots.unmarked(past) : past)
            .toBuilder().clearTrusted();
    Lock lock = locks.get(key);
    lock.lock();
    try {
      long version = stored(caller, key, caller.scope()).getVersion();
      if (replaces.orElse(version) != version) {
        return false;
      }
      Blobs.put(
          caller.view(store, SPACE),
          key,
          kept.setScope(caller.scope()).setVersion(version + 1).build().toByteArray());
      return true;
    } finally {
      lock.unlock();
    }
  }
}
