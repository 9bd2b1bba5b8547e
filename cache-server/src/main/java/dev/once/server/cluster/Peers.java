package dev.once.server.cluster;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
import dev.once.core.store.InvalidContentException;
import dev.once.core.text.Log;
import dev.once.core.wire.Statuses;
import dev.once.core.wire.Tls;
import dev.once.proto.v1.Greeting;
import dev.once.proto.v1.Member;
import dev.once.proto.v1.PeerGrpc;
import io.grpc.Status;
import io.grpc.StatusException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Connections to the other nodes. */
final class Peers {
  /** A call of the peer service. */
  interface Call<T> {
    T make(PeerGrpc.PeerBlockingV2Stub stub) throws StatusException;
  }

  private record Identity(String id, String url, String secret, String incarnation) {}

  private final String self;
  private final Supplier<ClusterView> view;
  private final Tls tls;
  private final Duration timeout;
  private final Log log;
  private final Map<Identity, Endpoint> open = new ConcurrentHashMap<>();

  Peers(String self, Supplier<ClusterView> view, Tls tls, Duration timeout, Log log) {
    this.self = self;
    this.view = view;
    this.tls = tls;
    this.timeout = timeout;
    this.log = log;
  }

  ClusterView view() {
    return view.get();
  }

  boolean isSelf(Member member) {
    return member.getId().equals(self);
  }

  /** It goes by the breaker, since a node that has lost only etcd still serves. */
  boolean isUsable(Member member) {
    return isSelf(member) || endpoint(member).isUsable();
  }

  Endpoint endpoint(Member member) {
    return open.computeIfAbsent(
        identityOf(member),
        peer ->
            new Endpoint(
                peer.url(), new Credentials(peer.secret(), "", tls, peer.id()), timeout, () -> {}));
  }

  /** With the incarnation in it, a node that has restarted is tried at once. */
  private Identity identityOf(Member member) {
    return new Identity(
        member.getId(), member.getUrl(), view().settings().getSecret(), member.getIncarnation());
  }

  <T> T call(Member member, Call<T> call) throws IOException {
    return call(member, timeout, call);
  }

  <T> T call(Member member, Duration limit, Call<T> call) throws IOException {
    Endpoint endpoint = endpoint(member);
    try {
      return call.make(
          PeerGrpc.newBlockingV2Stub(endpoint.channel())
              .withDeadlineAfter(limit.toMillis(), TimeUnit.MILLISECONDS));
    } catch (StatusException e) {
      IOException failure = Statuses.toFailure(e);
      // Views differ for a second after each change, which says nothing against the node.
      if (e.getStatus().getCode() != Status.Code.ABORTED) {
        failed(endpoint, failure);
      }
      throw failure;
    }
  }

  /**
   * Has the others use this node again now, and not at their next look at etcd. By then the next
   * node of a rolling restart may be gone, and they would know of no owner for some keys.
   */
  void greetAll() {
    List<ListenableFuture<Greeting>> answers = new ArrayList<>();
    for (Member member : view().members()) {
      try {
        if (!isSelf(member) && isUsable(member)) {
          answers.add(
              PeerGrpc.newFutureStub(endpoint(member).channel())
                  .withDeadlineAfter(timeout.toMillis(), TimeUnit.MILLISECONDS)
                  .greet(Greeting.newBuilder().setNode(self).build()));
        }
      } catch (IOException e) {
        // The first real call reports it.
      }
    }
    // A node that is down learns from etcd.
    Futures.getUnchecked(Futures.successfulAsList(answers));
  }

  void failed(Endpoint endpoint, IOException cause) {
    // A client that gives up cancels what was being done for it.
    if (io.grpc.Context.current().isCancelled()) {
      return;
    }
    // A node resets the call that a slow client of ours has left standing, and is none the worse.
    if (Status.fromThrowable(cause).getCode() == Status.Code.CANCELLED) {
      return;
    }
    endpoint.failed(cause);
    if (!(cause instanceof InvalidContentException)) {
      log.warnSparingly(
          endpoint.url(), "the node at " + endpoint.url() + " failed: " + cause.getMessage());
    }
  }

  /** Closes the connections that the view has no use for. */
  void tidy() {
    Set<Identity> current =
        view().members().stream().map(this::identityOf).collect(Collectors.toSet());
    for (Identity peer : List.copyOf(open.keySet())) {
      if (!current.contains(peer)) {
        Optional.ofNullable(open.remove(peer)).ifPresent(Endpoint::retire);
      }
    }
  }
}
