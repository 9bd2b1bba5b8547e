package dev.once.agent.cache.remote.reapi;

import com.google.common.base.Throwables;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.core.client.Credentials;
import dev.once.core.objects.Deadline;
import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.wire.Secrets;
import dev.once.proto.reapi.RequestMetadata;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import javax.net.ssl.SSLException;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/**
 * The channel to one cache. It makes calls within a deadline, and says what their statuses mean.
 */
final class ReapiConnection {

  private final RemoteSettings settings;
  private final Metadata headers = new Metadata();
  private @Nullable ManagedChannel channel;

  ReapiConnection(RemoteSettings settings) {
    this.settings = settings;
    // The specification makes it optional, but some servers refuse a call without it.
    headers.put(
        ProtoUtils.keyForProto(RequestMetadata.getDefaultInstance()),
        RequestMetadata.newBuilder()
            .setToolDetails(RequestMetadata.Tool.newBuilder().setToolName("once"))
            .build());
    settings
        .allHeaders()
        .forEach(
            (name, value) ->
                headers.put(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER), value));
  }

  synchronized ManagedChannel open() throws StoreException {
    if (channel == null) {
      Address address = settings.address();
      try {
        channel = new Credentials("", "", settings.credentials().tls()).connect(address);
      } catch (IOException e) {
        throw new StoreException(Kind.TLS, String.valueOf(e.getMessage()));
      } catch (IllegalArgumentException e) {
        throw new StoreException(
            Kind.ADDRESS, "gRPC does not take the host name " + address.host());
      }
    }
    return channel;
  }

  /** The calls throw a {@link StatusRuntimeException} when they fail. */
  <T> T call(Deadline deadline, IOFunction<Channel, T> calls) throws IOException {
    ManagedChannel used = open();
    try (Context.CancellableContext context = Context.current().withCancellation()) {
      deadline.onMiss(
          () -> {
            context.cancel(null);
            retire(used);
          });
      Context outer = context.attach();
      try {
        return calls.apply(
            ClientInterceptors.intercept(used, MetadataUtils.newAttachHeadersInterceptor(headers)));
      } finally {
        context.detach(outer);
      }
    } catch (StatusRuntimeException e) {
      if (e.getStatus().getCause() != null) {
        retire(used);
      }
      throw explain(e.getStatus());
    }
  }

  /** One that has failed may be stuck in a handshake, or would back off for up to two minutes. */
  private synchronized void retire(ManagedChannel failed) {
    if (failed.equals(channel)) {
      channel = null;
      failed.shutdown();
    }
  }

  /** As the specification gives the codes, and as gRPC's own layers use them. */
  private StoreException explain(Status status) {
    Throwable cause = status.getCause();
    String text =
        cause == null || cause.getMessage() == null ? status.getDescription() : cause.getMessage();
    String message =
        Secrets.hide(status.getCode() + (text == null ? "" : ": " + text), settings.secrets());
    if (cause != null) {
      boolean isTls =
          Throwables.getCausalChain(cause).stream().anyMatch(SSLException.class::isInstance);
      return new StoreException(isTls ? Kind.TLS : Kind.UNREACHABLE, message);
    }
    return new StoreException(
        switch (status.getCode()) {
          case UNAUTHENTICATED -> Kind.UNAUTHENTICATED;
          case PERMISSION_DENIED -> Kind.FORBIDDEN;
          case UNIMPLEMENTED, INVALID_ARGUMENT, NOT_FOUND, FAILED_PRECONDITION, OUT_OF_RANGE ->
              Kind.ADDRESS;
          // The same code is for a rate or a quota, which pass, and for a message's size.
          case RESOURCE_EXHAUSTED ->
              message.contains("larger than") || message.contains("exceeds maximum")
                  ? Kind.TOO_LARGE
                  : Kind.TRANSIENT;
          default -> Kind.TRANSIENT;
        },
        message);
  }

  synchronized void close() {
    if (channel != null) {
      channel.shutdownNow();
    }
  }
}
