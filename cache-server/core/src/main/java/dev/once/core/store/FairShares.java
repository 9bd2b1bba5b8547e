package dev.once.core.store;

import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Decides whose items go when there is too little room, so that each tenant keeps its share. */
final class FairShares {
  /** What a namespace's scopes may keep together, if its trusted results want the rest. */
  private static final double SCOPES_SHARE = 1.0 / 3;

  private final Ledger ledger;

  FairShares(Ledger ledger) {
    this.ledger = ledger;
  }

  /** The largest namespaces pay, down to one common size. */
  void fitAll(long room) throws IOException {
    Map<String, Long> namespaces = new HashMap<>();
    ledger.sizes().forEach((tenant, size) -> namespaces.merge(tenant.namespace(), size, Long::sum));
    long ceiling = ceiling(namespaces.values(), room);
    for (Map.Entry<String, Long> namespace : namespaces.entrySet()) {
      if (namespace.getValue() > ceiling) {
        fitNamespace(namespace.getKey(), ceiling);
      }
    }
  }

  /** The largest scopes pay until the scopes are within their share, and then the oldest items. */
  void fitNamespace(String namespace, long room) throws IOException {
    Map<Tenant, Long> scopes = new HashMap<>(ledger.sizes());
    scopes.keySet().removeIf(tenant -> !tenant.namespace().equals(namespace));
    Set<Tenant> all = Set.copyOf(scopes.keySet());
    long trusted = Objects.requireNonNullElse(scopes.remove(new Tenant(namespace, "")), 0L);
    long ceiling = ceiling(scopes.values(), Math.max((long) (room * SCOPES_SHARE), room - trusted));
    long excess = trusted - room;
    for (Map.Entry<Tenant, Long> scope : scopes.entrySet()) {
      excess +=
          scope.getValue()
              - ledger.evict(Set.of(scope.getKey()), scope.getValue() - ceiling, Ledger.NOW);
    }
    ledger.evict(all, excess, Ledger.NOW);
  }

  /** The greatest size to which all of these could be cut, so that together they fit the room. */
  static long ceiling(Collection<Long> sizes, long room) {
    long left = room;
    int uncut = sizes.size();
    for (long size : sizes.stream().sorted().toList()) {
      if (size > left / uncut) {
        return left / uncut;
      }
      left -= size;
      uncut--;
    }
    return Long.MAX_VALUE;
  }
}
