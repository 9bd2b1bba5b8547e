package dev.once.server.auth;

import dev.once.core.store.Area;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;

/**
 * Someone whom the authenticator has admitted.
 *
 * @param id of the token; empty on a server that has none
 * @param admittedMicros what it writes counts as written then, so a later purge covers it
 */
public record Caller(
    String id,
    String label,
    TokenRole role,
    String namespace,
    String scope,
    long admittedMicros,
    Recheck recheck) {
  /** Asks the authenticator again, for a call that takes a while. */
  public interface Recheck {
    void check() throws StoreException;
  }

  /** Another node of the cluster. No token has this id. */
  static final Caller NODE = new Caller("node", "", TokenRole.READ, "", "", 0, () -> {});

  public boolean isNode() {
    return equals(NODE);
  }

  public boolean may(TokenRole needed) {
    return role.compareTo(needed) >= 0;
  }

  public void require(TokenRole needed) throws StoreException {
    if (!may(needed)) {
      throw new StoreException(
          StoreException.Kind.FORBIDDEN,
          "the token %s has the role %s, and this needs %s"
              .formatted(id, role.label(), needed.label()));
    }
  }

  /** For what concerns every namespace. */
  public void requireOperator() throws StoreException {
    require(TokenRole.ADMIN);
    if (!namespace.isEmpty()) {
      throw new StoreException(
          StoreException.Kind.FORBIDDEN, "this cannot be done from within a namespace");
    }
  }

  /** Whether it may see the reports of an area. An admin may see those of every scope. */
  public boolean maySee(Area area) {
    return area.namespace().equals(namespace)
        && (area.writersScope().isEmpty()
            || area.writersScope().equals(scope)
            || may(TokenRole.ADMIN));
  }

  /** Whether it is in this namespace, or is an admin of them all. */
  public boolean oversees(String other) {
    return other.equals(namespace) || (namespace.isEmpty() && may(TokenRole.ADMIN));
  }

  /** One key space of the store, as far as this caller may use it. */
  public Store view(Store store, String space) {
    return new GuardedStore(store, this, new Area(space, namespace, scope));
  }

  /** The same, for writing the reports of its builds. */
  public Store viewOfBuilds(Store store, String space) {
    return new GuardedStore(store, this, new Area(space, namespace, scope).forBuilds());
  }
}
