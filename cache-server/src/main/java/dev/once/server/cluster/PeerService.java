package dev.once.server.cluster;

import dev.once.core.store.Key;
import dev.once.core.store.Replica;
import dev.once.core.store.StoreException;
import dev.once.core.wire.Statuses;
import dev.once.core.wire.Wire;
import dev.once.proto.v1.ClusterStatusRequest;
import dev.once.proto.v1.Greeting;
import dev.once.proto.v1.KeyList;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.proto.v1.NodeStatus;
import dev.once.proto.v1.OfferRequest;
import dev.once.proto.v1.OfferResponse;
import dev.once.proto.v1.PeerGrpc;
import dev.once.proto.v1.PurgeResponse;
import dev.once.proto.v1.PurgeRule;
import dev.once.server.grpc.Admission;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.List;
import org.apache.commons.io.function.IOSupplier;

/** Serves {@code once.v1.Peer}. */
final class PeerService extends PeerGrpc.PeerImplBase {
  private final Cluster cluster;
  private final Membership membership;
  private final Replica local;

  PeerService(Cluster cluster, Membership membership, Replica local) {
    this.cluster = cluster;
    this.membership = membership;
    this.local = local;
  }

  @Override
  public void offer(OfferRequest request, StreamObserver<OfferResponse> response) {
    if (Admission.caller().isNode()
        && !request.getFingerprint().equals(membership.view().fingerprint())) {
      response.onError(Status.ABORTED.withDescription("the lists of members differ").asException());
      return;
    }
    answerNode(response, () -> Copier.answer(request, local));
  }

  @Override
  public void find(KeyList request, StreamObserver<KeyList> response) {
    answerNode(
        response,
        () ->
            KeyList.newBuilder()
                .addAllKeys(
                    Wire.bytes(
                        List.copyOf(
                            local.present(request.getKeysList().stream().map(Key::new).toList()))))
                .build());
  }

  @Override
  public void list(ListRequest request, StreamObserver<ListResponse> response) {
    answerNode(response, () -> local.list(request));
  }

  @Override
  public void applyPurge(PurgeRule rule, StreamObserver<PurgeResponse> response) {
    answerNode(
        response, () -> PurgeResponse.newBuilder().setEntries(cluster.purgeHere(rule)).build());
  }

  @Override
  public void report(ClusterStatusRequest request, StreamObserver<NodeStatus> response) {
    answerNode(response, cluster::ownStatus);
  }

  @Override
  public void greet(Greeting greeting, StreamObserver<Greeting> response) {
    answerNode(
        response,
        () -> {
          cluster.reconnect(greeting.getNode());
          return Greeting.newBuilder().setNode(membership.id).build();
        });
  }

  private static <T> void answerNode(StreamObserver<T> response, IOSupplier<T> work) {
    Statuses.answer(
        response,
        () -> {
          if (!Admission.caller().isNode()) {
            throw new StoreException(
                StoreException.Kind.FORBIDDEN, "this is for the cluster's nodes alone");
          }
          return work.get();
        });
  }
}
