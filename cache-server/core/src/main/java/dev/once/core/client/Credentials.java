package dev.once.core.client;

import dev.once.core.store.Chunks;
import dev.once.core.wire.Tls;
import dev.once.core.wire.Wire;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a client presents to servers. Empty text stands for none.
 *
 * @param node set by a node that calls another, to the id of that one
 */
public record Credentials(String token, String namespace, Tls tls, String node) {
  public Credentials(String token, String namespace, Tls tls) {
    this(token, namespace, tls, "");
  }

  public static final Credentials NONE = new Credentials("", "", Tls.NONE);

  private static final Pattern URL =
      Pattern.compile("(grpcs?://(?:\\[[0-9a-fA-F:.]+]|[\\w.-]+):([1-9]\\d{0,4}))/?");

  /** A server's address in its usual form, if the text is one. */
  public static Optional<String> parseUrl(String text) {
    Matcher parts = URL.matcher(text.strip());
    return parts.matches() && Integer.parseInt(parts.group(2)) <= 0xffff
        ? Optional.of(parts.group(1))
        : Optional.empty();
  }

  /** The channel connects when it is first used. */
  public ManagedChannel connect(String url) throws IOException {
    NettyChannelBuilder builder =
        NettyChannelBuilder.forTarget("dns:///" + url.substring(url.indexOf("//") + 2))
            .disableServiceConfigLookUp()
            .maxInboundMessageSize(Wire.MAX_MESSAGE_SIZE);
    if (url.startsWith("grpcs:")) {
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
      // Left alone, gRPC widens each call's window to 8 MiB, which a node has no budget for.
      builder.flowControlWindow(Chunks.MAX_SIZE);
    }
    return builder.intercept(MetadataUtils.newAttachHeadersInterceptor(headers)).build();
  }

  @Override
  public String toString() {
    return "credentials";
  }
}
