package dev.once.server.cluster;

import com.google.protobuf.ByteString;
import dev.once.core.store.Purges;
import dev.once.core.text.Log;
import dev.once.proto.v1.ClusterSettings;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.PurgeRule;
import dev.once.proto.v1.SavedCluster;
import dev.once.server.auth.Token;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps this node's place in etcd, and a view of the others'. {@code docs/cluster.md} lists the
 * keys.
 */
final class Membership implements AutoCloseable {
  private static final Duration LEASE = Duration.ofSeconds(5);
  private static final int DEFAULT_REPLICAS = 2;

  private static final String STATE = "state/";
  private static final String SETTINGS = "settings";
  private static final String MEMBERS = "members/";
  private static final String LIVE = "live/";
  private static final String DRAINING = "draining/";
  private static final String PURGES = "purges/";

  final String id;
  final Purges purges = new Purges();

  private final ClusterConfig config;
  private final Incarnation incarnation;
  private final Log log;
  private final NodeFiles files;
  private final Etcd etcd;
  private final Map<String, Long> deadSince = new HashMap<>();
  private volatile ClusterView view;
  private volatile boolean reachable;
  private volatile String repairedFor = "";
  private SavedCluster saved;
  private String url = "";
  private long lease = Etcd.NO_LEASE;
  private long purgesRead;
  private String registeredAs = "";
  private boolean replicasSet;
  private boolean closed;

  Membership(ClusterConfig config, Incarnation incarnation, Log log) throws IOException {
    this.config = config;
    this.incarnation = incarnation;
    this.log = log;
    files = new NodeFiles(config.directory());
    id = files.id();
    etcd = new Etcd(config.etcd());
    saved = files.load();
    saved.getPurgesList().forEach(purges::add);
    view = ClusterView.of(saved.getSettings(), withSelf(saved.getMembersList()), Map.of());
  }

  ClusterView view() {
    return view;
  }

  boolean isEtcdReachable() {
    return reachable;
  }

  /**
   * Has the others told that repair is done for this fingerprint; or, if it is empty, that it is
   * not.
   */
  void setRepairedFor(String fingerprint) {
    repairedFor = fingerprint;
  }

  /** Until this is called, the node only reads. */
  synchronized void announce(String url) {
    this.url = url;
    refresh();
  }

  synchronized void refresh() {
    if (closed) {
      return;
    }
    try {
      Map<String, ByteString> state = etcd.list(STATE, 0).values();
      if (register(state)) {
        state = etcd.list(STATE, 0).values();
      }
      readPurges();
      adopt(state);
      replaceTheDead();
      if (!reachable) {
        log.info("in touch with etcd at " + config.etcd());
      }
      reachable = true;
    } catch (IOException e) {
      reachable = false;
      deadSince.clear();
      log.warnSparingly("etcd", e.getMessage() + "; going on with the last list of members");
    }
  }

  /** Makes etcd say what is true of this node. Returns whether it had to write. */
  private boolean register(Map<String, ByteString> state) throws IOException {
    boolean wrote = settle(state.get(SETTINGS));
    if (url.isEmpty()) {
      return wrote;
    }
    Member self = self();
    Member listed = Member.parseFrom(state.getOrDefault(MEMBERS + id, ByteString.EMPTY));
    if (!registeredAs.isEmpty()
        && state.containsKey(LIVE + id)
        && !List.of("", registeredAs).contains(listed.getIncarnation())) {
      throw new IOException(
          "the node at "
              + listed.getUrl()
              + " has this node's id; delete NODE in the copy of the directory");
    }
    boolean newLease = lease == Etcd.NO_LEASE || !etcd.renew(lease);
    if (newLease) {
      lease = etcd.grant(LEASE);
    }
    ByteString progress = ByteString.copyFromUtf8(repairedFor);
    if (newLease || !progress.equals(state.get(LIVE + id))) {
      etcd.put(STATE + LIVE + id, progress, lease);
      wrote = true;
    }
    if (!listed.equals(self)) {
      registeredAs = "";
      etcd.put(STATE + MEMBERS + id, self.toByteString(), Etcd.NO_LEASE);
      wrote = true;
    }
    registeredAs = self.getIncarnation();
    return wrote;
  }

  /** The first node makes the settings. If etcd has lost them, the nodes put theirs back. */
  private boolean settle(@Nullable ByteString stored) throws IOException {
    if (stored == null) {
      ClusterSettings known = view.settings();
      ClusterSettings first =
          ClusterSettings.newBuilder()
              .setReplicas(config.replicas().orElse(DEFAULT_REPLICAS))
              .setSecret(Token.newSecret())
              .build();
      etcd.putIfAbsent(
          STATE + SETTINGS, (known.getSecret().isEmpty() ? first : known).toByteString());
      return true;
    }
    ClusterSettings settings = ClusterSettings.parseFrom(stored);
    boolean differs =
        !replicasSet && config.replicas().orElse(settings.getReplicas()) != settings.getReplicas();
    if (differs) {
      etcd.put(
          STATE + SETTINGS,
          settings.toBuilder().setReplicas(config.replicas().orElseThrow()).build().toByteString(),
          Etcd.NO_LEASE);
    }
    replicasSet = true;
    return differs;
  }

  private Member self() {
    return Member.newBuilder()
        .setId(id)
        .setUrl(url)
        .setZone(config.zone())
        .setWeight(config.weight())
        .setIncarnation(incarnation.value())
        .build();
  }

  private List<Member> withSelf(List<Member> members) {
    return members.stream().anyMatch(member -> member.getId().equals(id))
        ? members
        : Stream.concat(members.stream(), Stream.of(self())).toList();
  }

  private void readPurges() throws IOException {
    Etcd.Listing listing = etcd.list(PURGES, purgesRead + 1);
    for (ByteString rule : listing.values().values()) {
      purges.add(PurgeRule.parseFrom(rule));
    }
    // An etcd that was rebuilt counts from the start.
    purgesRead = listing.revision() < purgesRead ? 0 : listing.revision();
  }

  private void adopt(Map<String, ByteString> state) throws IOException {
    List<Member> members = new ArrayList<>();
    Map<String, String> live = new HashMap<>();
    for (Map.Entry<String, ByteString> pair : state.entrySet()) {
      if (pair.getKey().startsWith(MEMBERS)) {
        Member member = Member.parseFrom(pair.getValue());
        members.add(
            member.toBuilder().setDraining(state.containsKey(DRAINING + member.getId())).build());
      } else if (pair.getKey().startsWith(LIVE)) {
        live.put(pair.getKey().substring(LIVE.length()), pair.getValue().toStringUtf8());
      }
    }
    ClusterView before = view;
    view =
        ClusterView.of(
            ClusterSettings.parseFrom(state.getOrDefault(SETTINGS, ByteString.EMPTY)),
            withSelf(members),
            live);
    logChanges(before);
    save(
        SavedCluster.newBuilder()
            .setSettings(view.settings())
            .addAllMembers(members)
            .addAllPurges(purges.rules())
            .build());
  }

  private void save(SavedCluster now) {
    try {
      if (!now.equals(saved)) {
        files.save(now);
        saved = now;
      }
    } catch (IOException e) {
      log.warnSparingly("members", String.valueOf(e.getMessage()));
    }
  }

  private void logChanges(ClusterView before) {
    for (Member member : view.members()) {
      if (view.isLive(member) != before.isLive(member)) {
        log.info(
            "the node %s at %s is %s"
                .formatted(member.getId(), member.getUrl(), view.isLive(member) ? "up" : "down"));
      }
    }
  }

  private void replaceTheDead() throws IOException {
    List<Member> dead =
        view.members().stream()
            .filter(member -> !view.isLive(member) && !member.getId().equals(id))
            .toList();
    deadSince.keySet().retainAll(dead.stream().map(Member::getId).toList());
    for (Member member : dead) {
      long since = deadSince.computeIfAbsent(member.getId(), unused -> System.nanoTime());
      if (member.getDraining() || System.nanoTime() - since > config.replaceAfter().toNanos()) {
        etcd.deleteUnless(STATE + MEMBERS + member.getId(), STATE + LIVE + member.getId());
        log.info(
            "the node " + member.getId() + " has lost its place; its share goes to the others");
      }
    }
  }

  void publish(PurgeRule rule) throws IOException {
    etcd.put(
        PURGES + id + "-" + rule.getUntilMicros(), rule.toByteString(), etcd.grant(Purges.LIFE));
  }

  void setDraining(String node, boolean draining) throws IOException {
    if (draining) {
      etcd.put(STATE + DRAINING + node, ByteString.EMPTY, Etcd.NO_LEASE);
    } else {
      etcd.delete(STATE + DRAINING + node);
    }
    refresh();
  }

  /** Gives up the lease, and keeps the place. */
  @Override
  public synchronized void close() {
    closed = true;
    try {
      if (reachable && lease != Etcd.NO_LEASE) {
        etcd.revoke(lease);
      }
    } catch (IOException e) {
      // It runs out by itself.
    }
    etcd.close();
  }
}
