package dev.once.core.client;

import dev.once.core.remote.Address;
import dev.once.core.store.Chunks;
import dev.once.core.store.Host;
import dev.once.core.wire.Tls;
import dev.once.core.wire.Wire;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;

/**
 * What a client presents to servers. Empty text stands for none.
 *
 * @param node set by a node that calls another, to the id of that one
 */
public record Credentials(String token, String namespace, Tls tls, String node) {
  public Credentials(String token, String namespace, Tls tls) {
    this(token, namespace, tls, "");
  }

  private static final long SMALL_HEAP = 256 << 20;

  public static final Credentials NONE = new Credentials("", "", Tls.NONE);

  /** Connects to a Once server, whose address must be well formed. */
  public ManagedChannel connect(String url) throws IOException {
    return connect(Address.parseServer(url, "grpc", "grpcs").orElseThrow());
  }

  /** Connects to any gRPC service, when the channel is first used. */
  public ManagedChannel connect(Address address) throws IOException {
    int port = address.portOr(address.isSecure() ? 443 : 80);
    // gRPC puts it in the path of a URI, where an IPv6 address's brackets must be escaped.
    String host = address.host().replace("[", "%5B").replace("]", "%5D");
    NettyChannelBuilder builder =
        NettyChannelBuilder.forTarget("dns:///" + host + ":" + port)
            .disableServiceConfigLookUp()
            .maxInboundMessageSize(Wire.MAX_MESSAGE_SIZE);
    if (address.isSecure()) {
      builder.sslContext(GrpcSslContexts.configure(tls.forClient()).build());
    } else {
      builder.usePlaintext();
    }
    Metadata headers = new Metadata();
    if (!token.isEmpty()) {
      headers.put(Wire.AUTHORIZATION, "Bearer " + token);
    }
    if (!namespace.isEmpty()) {
      headers.put(Wire.NAMESPACE, namespace);
    }
    if (!node.isEmpty()) {
      headers.put(Wire.NODE, node);
    }
    // Left alone, gRPC widens each call's window to 8 MiB, which neither a node nor a small
    // machine has a budget for.
    if (!node.isEmpty() || Host.HEAP < SMALL_HEAP) {
      builder.flowControlWindow(Chunks.MAX_SIZE);
    }
    return builder.intercept(MetadataUtils.newAttachHeadersInterceptor(headers)).build();
  }

  @Override
  public String toString() {
    return "credentials";
  }
}
