package dev.once.server.dashboard;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.Tenant;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.NodeStatus;
import dev.once.proto.v1.TenantUse;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import dev.once.server.budget.RateLimit;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** How the quotas and the tokens that a caller may see are faring. */
record Limits(List<Quota> quotas, int callsPerSecond, List<Pace> tokens) {
  /** Summed over the nodes that hold any of it. */
  record Quota(String namespace, String scope, long bytes, long quotaBytes, long evictedBytes) {
    Quota plus(Quota other) {
      return new Quota(
          namespace,
          scope,
          bytes + other.bytes,
          quotaBytes + other.quotaBytes,
          evictedBytes + other.evictedBytes);
    }
  }

  /** On the node that serves the page. */
  record Pace(String label, long calls, long delayed, long refused) {}

  static Limits of(
      Caller caller,
      ClusterStatusResponse status,
      RateLimit rateLimit,
      Map<String, String> labels) {
    Map<Tenant, Quota> quotas = new HashMap<>();
    for (NodeStatus node : status.getNodesList()) {
      for (TenantUse use : node.getTenantsList()) {
        Tenant tenant = new Tenant(use.getNamespace(), use.getScope());
        if (caller.maySee(tenant.area())
            || (caller.may(TokenRole.ADMIN) && caller.oversees(tenant.namespace()))) {
          quotas.merge(
              tenant,
              new Quota(
                  use.getNamespace(),
                  use.getScope(),
                  use.getBytes(),
                  use.getQuotaBytes(),
                  use.getEvictedBytes()),
              Quota::plus);
        }
      }
    }
    return new Limits(
        quotas.values().stream().sorted(Comparator.comparingLong(Quota::bytes).reversed()).toList(),
        rateLimit.perSecond(),
        rateLimit.uses().stream()
            .filter(use -> labels.containsKey(use.token()))
            .sorted(Comparator.comparingLong(RateLimit.Use::calls).reversed())
            .map(
                use ->
                    new Pace(
                        requireNonNull(labels.get(use.token())),
                        use.calls(),
                        use.delayed(),
                        use.refused()))
            .toList());
  }
}
