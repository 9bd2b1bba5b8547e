package dev.once.server.cluster;

import dev.once.core.client.Credentials;
import dev.once.core.remote.Address;
import dev.once.proto.etcd.AuthGrpc;
import dev.once.proto.etcd.AuthenticateRequest;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The channel to one member of etcd, which is verified by its own name, and the login there. */
final class EtcdConnection {
  /** A call of one of etcd's services. */
  interface Call<T> {
    T make(Channel channel) throws StatusException, InterruptedException;
  }

  private static final long TIMEOUT_SECONDS = 3;

  /** gRPC backs off for up to two minutes, so a channel that keeps failing is replaced. */
  private static final int FAILURES_PER_CHANNEL = 3;

  private static final Metadata.Key<String> TOKEN =
      Metadata.Key.of("token", Metadata.ASCII_STRING_MARSHALLER);

  /**
   * The first is for a token that has expired. One that is older than a change of users or roles
   * gets either of the others, by etcd's release.
   */
  private static final Set<Status.Code> STALE_TOKEN =
      Set.of(Status.Code.UNAUTHENTICATED, Status.Code.INVALID_ARGUMENT, Status.Code.UNKNOWN);

  final Address address;
  private final ClusterConfig.EtcdAccess access;
  private final AtomicInteger failures = new AtomicInteger();
  private @Nullable ManagedChannel channel;
  private volatile String token = "";

  EtcdConnection(Address address, ClusterConfig.EtcdAccess access) {
    this.address = address;
    this.access = access;
  }

  <T> T call(Call<T> call) throws IOException, InterruptedException {
    try {
      T answer = callAsUser(channel(), call);
      failures.set(0);
      return answer;
    } catch (StatusException e) {
      failures.incrementAndGet();
      throw e.getStatus().getCode() == Status.Code.DEADLINE_EXCEEDED
          ? new IOException("no answer within " + TIMEOUT_SECONDS + " s")
          : new IOException(e);
    }
  }

  private <T> T callAsUser(Channel channel, Call<T> call)
      throws StatusException, InterruptedException {
    if (access.user().isEmpty()) {
      return call.make(channel);
    }
    try {
      if (!token.isEmpty()) {
        return call.make(withToken(channel));
      }
    } catch (StatusException e) {
      if (!STALE_TOKEN.contains(e.getStatus().getCode())) {
        throw e;
      }
    }
    AuthenticateRequest login =
        AuthenticateRequest.newBuilder()
            .setName(access.user())
            .setPassword(access.password())
            .build();
    token = AuthGrpc.newBlockingV2Stub(channel).authenticate(login).getToken();
    return call.make(withToken(channel));
  }

  private Channel withToken(Channel channel) {
    Metadata headers = new Metadata();
    headers.put(TOKEN, token);
    return ClientInterceptors.intercept(
        channel, MetadataUtils.newAttachHeadersInterceptor(headers));
  }

  /** A new one reads the TLS files again, so a renewed certificate is picked up too. */
  private synchronized Channel channel() throws IOException {
    if (failures.get() >= FAILURES_PER_CHANNEL) {
      disconnect();
    }
    if (channel == null) {
      channel = new Credentials("", "", access.tls()).connect(address);
    }
    return ClientInterceptors.intercept(channel, new Deadlines());
  }

  synchronized void disconnect() {
    failures.set(0);
    token = "";
    if (channel != null) {
      channel.shutdown();
      channel = null;
    }
  }

  private static final class Deadlines implements ClientInterceptor {
    @Override
    public <Q, R> ClientCall<Q, R> interceptCall(
        MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
      return next.newCall(method, options.withDeadlineAfter(TIMEOUT_SECONDS, TimeUnit.SECONDS));
    }
  }
}
