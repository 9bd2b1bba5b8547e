package dev.once.core.store;

import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** Decides whose items go when there is too little room, so that each tenant keeps its share. */
final class FairShares {
  /** What a namespace's scopes may keep together, if its trusted results want the rest. */
  private static final double SCOPES_SHARE = 1.0 / 3;

  /** What builds may take of the store's limit. Results evict none of that. */
  private static final double BUILDS_SHARE = 0.1;

  private final Ledger ledger;
  private final boolean ofBuilds;

  private FairShares(Ledger ledger, boolean ofBuilds) {
    this.ledger = ledger;
    this.ofBuilds = ofBuilds;
  }

  static FairShares ofResults(Ledger ledger) {
    return new FairShares(ledger, false);
  }

  /** If builds are over their share, cuts them to somewhat less. Returns what they then take. */
  static long fitBuilds(Ledger ledger, long limit) throws IOException {
    FairShares builds = new FairShares(ledger, true);
    if (builds.total() > limit * BUILDS_SHARE) {
      builds.fitAll((long) (limit * BUILDS_SHARE * Quotas.KEPT_SHARE));
    }
    return builds.total();
  }

  private long total() {
    return ledger.sizes(ofBuilds).values().stream().mapToLong(Long::longValue).sum();
  }

  /** The largest namespaces pay, down to one common size. */
  void fitAll(long room) throws IOException {
    Map<String, Long> namespaces = new HashMap<>();
    ledger
        .sizes(ofBuilds)
        .forEach((tenant, size) -> namespaces.merge(tenant.namespace(), size, Long::sum));
    long ceiling = ceiling(namespaces.values(), room);
    for (Map.Entry<String, Long> namespace : namespaces.entrySet()) {
      if (namespace.getValue() > ceiling) {
        fitNamespace(namespace.getKey(), ceiling);
      }
    }
  }

  /** The largest scopes pay until the scopes are within their share, and then the oldest items. */
  void fitNamespace(String namespace, long room) throws IOException {
    Map<Tenant, Long> scopes = new HashMap<>(ledger.sizes(ofBuilds));
    scopes.keySet().removeIf(tenant -> !tenant.namespace().equals(namespace));
    Set<Tenant> all = Set.copyOf(scopes.keySet());
    long trusted = all.stream().filter(tenant -> !tenant.isScope()).mapToLong(scopes::remove).sum();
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
