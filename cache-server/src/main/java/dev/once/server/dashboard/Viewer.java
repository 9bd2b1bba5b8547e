package dev.once.server.dashboard;

import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.TenantUse;
import dev.once.server.auth.Caller;
import java.util.List;

/**
 * Who looks at a page.
 *
 * @param token its label; empty on a server that has no tokens
 * @param namespaces those that hold results, if it may choose among them
 */
record Viewer(
    String token,
    String role,
    String scope,
    String namespace,
    boolean mayChoose,
    List<String> namespaces) {
  static Viewer of(Caller caller, boolean mayChoose, ClusterStatusResponse status) {
    return new Viewer(
        caller.label().isEmpty() ? caller.id() : caller.label(),
        caller.role().label(),
        caller.scope(),
        caller.namespace(),
        mayChoose,
        status.getNodesList().stream()
            .filter(unused -> mayChoose)
            .flatMap(node -> node.getTenantsList().stream())
            .map(TenantUse::getNamespace)
            .distinct()
            .sorted()
            .toList());
  }
}
