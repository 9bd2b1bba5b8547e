package dev.once.server.cluster;

import com.google.common.base.Joiner;
import dev.once.core.remote.Address;
import dev.once.core.wire.Tls;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * One node's settings.
 *
 * @param replicas if present, it becomes the whole cluster's
 * @param repairRate bytes a second
 */
public record ClusterConfig(
    EtcdAccess etcd,
    Path directory,
    String zone,
    long weight,
    Optional<Integer> replicas,
    Duration replaceAfter,
    long repairRate,
    Duration peerTimeout,
    Tls peerTls) {
  /** How to reach etcd, and where in it this cluster is. */
  public record EtcdAccess(
      List<Address> members, Tls tls, String user, String password, String prefix) {
    @Override
    public String toString() {
      return Joiner.on(",").join(members);
    }
  }
}
