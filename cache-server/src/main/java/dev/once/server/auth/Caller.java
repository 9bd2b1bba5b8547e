package dev.once.server.auth;

import dev.once.server.store.RefusedException;
import dev.once.server.store.Store;

/**
 * Someone whom the gate has admitted.
 *
 * @param id of the token; empty on a server that has none
 */
public record Caller(String id, String label, Grant grant, String namespace, String scope) {
  public boolean may(Grant needed) {
    return grant.compareTo(needed) >= 0;
  }

  public void require(Grant needed) throws RefusedException {
    if (!may(needed)) {
      throw new RefusedException(
          RefusedException.Kind.FORBIDDEN,
          "the token %s has the role %s, and this needs %s"
              .formatted(id, grant.label(), needed.label()));
    }
  }

  /** One key space of the store, as far as this caller may use it. */
  public Store view(Store store, String space) {
    return new GuardedStore(store, this, space);
  }
}
