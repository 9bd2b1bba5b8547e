package dev.once.server;

import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Quotas;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.PurgeRule;
import dev.once.server.grpc.Backend;
import io.grpc.BindableService;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** A server without etcd. */
final class SingleNode implements Backend {
  private final RocksStore disk;
  private final Quotas quotas;
  private final Store store;
  private volatile String url = "";

  SingleNode(RocksStore disk, Quotas quotas) {
    this.quotas = quotas;
    store = quotas.limit(disk);
    this.disk = disk;
  }

  @Override
  public Store store() {
    return store;
  }

  @Override
  public Store storeForNodes() {
    return store;
  }

  @Override
  public List<Lister> listers(Key sample) {
    return List.of(disk::list);
  }

  @Override
  public List<BindableService> services() {
    return List.of();
  }

  @Override
  public void start(String url) {
    this.url = url;
  }

  @Override
  public boolean isReady() {
    return true;
  }

  @Override
  public DescribeResponse.Builder describe() {
    return DescribeResponse.newBuilder();
  }

  @Override
  public ClusterStatusResponse status() {
    return ClusterStatusResponse.newBuilder()
        .setEtcd(ClusterStatusResponse.Etcd.ETCD_NONE)
        .setReplicas(1)
        .addNodes(
            disk.fill()
                .toStatus()
                .setMember(Member.newBuilder().setUrl(url))
                .addAllTenants(quotas.uses())
                .setRepaired(true)
                .setRepairPercent(100))
        .build();
  }

  @Override
  public long purge(PurgeRule purge) throws IOException {
    return disk.purge(purge);
  }

  @Override
  public void drain(String node, boolean undo) throws IOException {
    throw new InvalidContentException("this server is in no cluster");
  }

  @Override
  public void stop(Duration limit) {}
}
