package dev.once.server.grpc;

import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Micros;
import dev.once.core.text.Log;
import dev.once.core.wire.Names;
import dev.once.core.wire.Statuses;
import dev.once.proto.v1.AdminGrpc;
import dev.once.proto.v1.ClusterStatusRequest;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.proto.v1.DrainRequest;
import dev.once.proto.v1.DrainResponse;
import dev.once.proto.v1.NodeStatus;
import dev.once.proto.v1.PurgeRequest;
import dev.once.proto.v1.PurgeResponse;
import dev.once.proto.v1.PurgeRule;
import dev.once.server.auth.Authenticator;
import dev.once.server.auth.Caller;
import dev.once.server.auth.TokenRole;
import io.grpc.stub.StreamObserver;
import java.util.List;

/** Serves {@code once.v1.Admin}. */
public final class AdminService extends AdminGrpc.AdminImplBase {
  private final Authenticator authenticator;
  private final Backend backend;
  private final Log log;

  public AdminService(Authenticator authenticator, Backend backend, Log log) {
    this.authenticator = authenticator;
    this.backend = backend;
    this.log = log;
  }

  @Override
  public void purge(PurgeRequest request, StreamObserver<PurgeResponse> response) {
    Statuses.answer(
        response,
        () -> {
          Caller caller = Admission.caller();
          caller.require(TokenRole.ADMIN);
          caller.recheck().check();
          PurgeRule rule =
              ruleFor(request)
                  .setNamespace(caller.namespace())
                  .setUntilMicros(Micros.now())
                  .build();
          long count = backend.purge(rule);
          log.info(
              "purged %d entries of %s%s"
                  .formatted(
                      count,
                      describe(rule),
                      caller.id().isEmpty() ? "" : ", for the token " + caller.id()));
          return PurgeResponse.newBuilder()
              .setEntries(count)
              .setInBucket(backend.describe().getHasBucket())
              .build();
        });
  }

  @Override
  public void clusterStatus(
      ClusterStatusRequest request, StreamObserver<ClusterStatusResponse> response) {
    Statuses.answer(
        response,
        () -> {
          ClusterStatusResponse.Builder status = backend.status().toBuilder();
          // Any token may ask, and must not learn of other namespaces.
          status.getNodesBuilderList().forEach(NodeStatus.Builder::clearTenants);
          return status.build();
        });
  }

  @Override
  public void drain(DrainRequest request, StreamObserver<DrainResponse> response) {
    Statuses.answer(
        response,
        () -> {
          Admission.caller().requireOperator();
          backend.drain(request.getNode(), request.getUndo());
          log.info((request.getUndo() ? "no longer draining " : "draining ") + request.getNode());
          return DrainResponse.getDefaultInstance();
        });
  }

  private PurgeRule.Builder ruleFor(PurgeRequest request) throws InvalidContentException {
    if (request.getKey().size() == Key.SIZE) {
      return PurgeRule.newBuilder().setDigest(request.getKey());
    }
    if (!request.getScope().isEmpty() && Names.isValid(request.getScope())) {
      return PurgeRule.newBuilder().setScope(request.getScope());
    }
    List<String> writers = authenticator.idsOf(request.getToken());
    if (writers.isEmpty()) {
      throw new InvalidContentException(
          request.hasToken()
              ? "no token has that id or label"
              : "a purge names a key of 32 bytes, a token, or a scope of " + Names.ALLOWED);
    }
    return PurgeRule.newBuilder().addAllWriters(writers);
  }

  private static String describe(PurgeRule rule) {
    if (!rule.getDigest().isEmpty()) {
      return "the key " + new Key(rule.getDigest());
    }
    return rule.getScope().isEmpty()
        ? "the token " + String.join(", ", rule.getWritersList())
        : "the scope " + rule.getScope();
  }
}
