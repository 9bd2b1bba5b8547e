package dev.once.server.cluster;

import com.google.common.util.concurrent.RateLimiter;
import dev.once.core.client.Placement;
import dev.once.core.store.Clock;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Quotas;
import dev.once.core.store.Replica;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.Threads;
import dev.once.core.text.Log;
import dev.once.proto.v1.ClusterStatusRequest;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.DescribeResponse;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.NodeStatus;
import dev.once.proto.v1.PurgeRule;
import dev.once.server.auth.Authenticator;
import dev.once.server.grpc.Backend;
import dev.once.server.metrics.Metrics;
import io.grpc.BindableService;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.function.IORunnable;

/** This node's part in a cluster. */
public final class Cluster implements Backend {
  private static final Duration PERIOD = Duration.ofSeconds(1);
  private static final Duration PURGE_LIMIT = Duration.ofMinutes(10);

  private final RocksStore disk;
  private final Quotas quotas;
  private final Replica local;
  private final Store limited;
  private final Log log;
  private final Membership membership;
  private final Peers peers;
  private final Copier copier;
  private final Repair repair;
  private final FallbackWrites fallbackWrites = new FallbackWrites();
  private final ClusterStore store;
  private volatile boolean announced;
  private volatile boolean stopped;
  private final ScheduledExecutorService repairer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("repair"));

  public Cluster(
      ClusterConfig config,
      RocksStore disk,
      Quotas quotas,
      Incarnation incarnation,
      Authenticator authenticator,
      Metrics metrics,
      Log log)
      throws IOException {
    this.disk = disk;
    this.log = log;
    this.quotas = quotas;
    local = disk.asReplica();
    limited = quotas.limit(local);
    membership = new Membership(config, incarnation, log);
    peers = new Peers(membership.id, membership::view, config.peerTls(), config.peerTimeout(), log);
    copier = new Copier(peers, local, RateLimiter.create((double) config.repairRate())::acquire);
    repair = new Repair(peers, local, copier, System::nanoTime, membership::setRepairedFor);
    store = new ClusterStore(peers, limited, fallbackWrites);
    local.hide(membership.purges::cover);
    authenticator.joinCluster(
        () ->
            new Authenticator.NodeIdentity(
                membership.id, membership.view().settings().getSecret()));
    // Before anything is served, for the purges that were made while this node was away.
    membership.refresh();
    metrics.gauge(
        "once_cluster_members",
        "Nodes that have a place.",
        () -> membership.view().members().size());
    metrics.gauge(
        "once_cluster_members_up",
        "Nodes that hold a lease in etcd.",
        () -> membership.view().live().size());
    metrics.gauge(
        "once_etcd_reachable",
        "1 if etcd answered the last time.",
        () -> membership.isEtcdReachable() ? 1 : 0);
    metrics.gauge(
        "once_repaired",
        "1 if the other nodes have all they should of this one's entries.",
        () -> repair.isComplete() ? 1 : 0);
    metrics.total(
        "once_repair_sent_bytes_total",
        "Content that repair has copied to other nodes.",
        copier.bytes::sum);
  }

  @Override
  public Store store() {
    return store;
  }

  @Override
  public Store storeForNodes() {
    return limited;
  }

  @Override
  public List<Lister> listers(Key sample) {
    List<Lister> listers = new ArrayList<>(List.of(local::list));
    store
        .candidates(membership.view(), sample)
        .forEach(member -> listers.add(request -> peers.call(member, stub -> stub.list(request))));
    return listers;
  }

  @Override
  public List<BindableService> services() {
    return List.of(new PeerService(this, membership, local));
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the node stops.
  public void start(String url) {
    log.info("joining as the node " + membership.id + " at " + url);
    membership.announce(url);
    peers.greetAll();
    announced = true;
    Clock.system("etcd").repeat(PERIOD, () -> !stopped, () -> keepGoing("membership", this::watch));
    repairer.scheduleWithFixedDelay(
        () -> keepGoing("repair", repair::run), 0, PERIOD.toMillis(), TimeUnit.MILLISECONDS);
  }

  /** For a node that says it is back. */
  void reconnect(String node) {
    membership.view().members().stream()
        .filter(member -> member.getId().equals(node) && !peers.isSelf(member))
        .forEach(member -> peers.endpoint(member).retry());
  }

  private void watch() {
    membership.refresh();
    peers.tidy();
  }

  /** An exception would end a scheduled task for good. */
  private void keepGoing(String name, IORunnable task) {
    try {
      task.run();
    } catch (IOException | RuntimeException e) {
      log.warnSparingly(name, name + " failed, and will be tried again: " + e);
    }
  }

  /** A node that has never heard from etcd would be a cache of its own. */
  @Override
  public boolean isReady() {
    return announced && !membership.view().settings().getSecret().isEmpty();
  }

  @Override
  public DescribeResponse.Builder describe() {
    Placement placement = membership.view().placement();
    return DescribeResponse.newBuilder()
        .addAllMembers(placement.members())
        .setReplicas(placement.replicas());
  }

  @Override
  public ClusterStatusResponse status() {
    ClusterView view = membership.view();
    return ClusterStatusResponse.newBuilder()
        .setEtcd(
            membership.isEtcdReachable()
                ? ClusterStatusResponse.Etcd.ETCD_REACHABLE
                : ClusterStatusResponse.Etcd.ETCD_UNREACHABLE)
        .setReplicas(view.placement().replicas())
        .addAllNodes(view.members().stream().map(member -> statusOf(member, view)).toList())
        .build();
  }

  private NodeStatus statusOf(Member member, ClusterView view) {
    boolean down = membership.isEtcdReachable() && !view.isLive(member);
    try {
      if (!down && peers.isUsable(member)) {
        NodeStatus own =
            peers.isSelf(member)
                ? ownStatus()
                : peers.call(
                    member, stub -> stub.report(ClusterStatusRequest.getDefaultInstance()));
        // A node that has yet to see the latest change has not repaired for it.
        return own.toBuilder()
            .setMember(member)
            .setRepaired(
                own.getRepaired()
                    && (!membership.isEtcdReachable()
                        || view.fingerprint().equals(view.live().get(member.getId()))))
            .build();
      }
    } catch (IOException e) {
      // That is what there is to say of it.
    }
    return NodeStatus.newBuilder()
        .setMember(member)
        .setState(down ? NodeStatus.State.STATE_DOWN : NodeStatus.State.STATE_UNREACHABLE)
        .build();
  }

  NodeStatus ownStatus() throws IOException {
    return disk.fill()
        .toStatus()
        .addAllTenants(quotas.uses())
        .setRepaired(repair.isComplete())
        .setRepairPercent(repair.percent())
        .setCopiedEntries(copier.entries.sum())
        .setCopiedBytes(copier.bytes.sum())
        .build();
  }

  /** It fails unless etcd has recorded it, since only then does it hold for nodes that are away. */
  @Override
  public long purge(PurgeRule purge) throws IOException {
    membership.publish(purge);
    long count = purgeHere(purge);
    for (Member member : membership.view().members()) {
      try {
        if (!peers.isSelf(member) && peers.isUsable(member)) {
          count += peers.call(member, PURGE_LIMIT, stub -> stub.applyPurge(purge)).getEntries();
        }
      } catch (IOException e) {
        // It will read the purge from etcd.
      }
    }
    return count;
  }

  /** Counts an entry only on its first owner, so that the sum has each once. */
  long purgeHere(PurgeRule purge) throws IOException {
    membership.purges.add(purge);
    ClusterView view = membership.view();
    return local.purge(
        purge,
        key ->
            view.placement().rank(key).owners(peers::isUsable).stream()
                .limit(1)
                .anyMatch(peers::isSelf));
  }

  @Override
  public void drain(String node, boolean undo) throws IOException {
    ClusterView view = membership.view();
    if (view.members().stream().noneMatch(member -> member.getId().equals(node))) {
      throw new InvalidContentException("no member has that id; once cluster status lists them");
    }
    if (!undo
        && view.members().stream()
            .noneMatch(
                member ->
                    !member.getId().equals(node) && !member.getDraining() && view.isLive(member))) {
      throw new InvalidContentException("no other node is up to take its entries");
    }
    membership.setDraining(node, !undo);
  }

  /**
   * One last round of repair, so that in a rolling restart the node before this one has caught up.
   * That node may be too new for the latest view, and would refuse what is offered under it.
   */
  @Override
  public void stop(Duration limit) {
    repairer.execute(() -> keepGoing("membership", this::watch));
    repairer.execute(() -> keepGoing("repair", repair::run));
    repairer.shutdown();
    long deadline = System.nanoTime() + limit.toNanos();
    try {
      fallbackWrites.finish(limit);
      repairer.awaitTermination(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    stopped = true;
    membership.close();
  }
}
