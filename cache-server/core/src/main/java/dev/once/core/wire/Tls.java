package dev.once.core.wire;

import dev.once.core.store.Sha256;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * The PEM files of one end of a connection.
 *
 * @param authority signs the other end's certificate. Without it a client trusts the system's
 *     authorities, and a server asks for no certificate.
 */
public record Tls(Optional<Path> certificate, Optional<Path> key, Optional<Path> authority) {
  public static final Tls NONE = new Tls(Optional.empty(), Optional.empty(), Optional.empty());

  public SslContextBuilder forServer() throws IOException {
    SslContextBuilder builder = withIdentity(SslContextBuilder::forServer);
    return authority.isEmpty()
        ? builder
        : builder.trustManager(Pem.certificates(authority.get())).clientAuth(ClientAuth.REQUIRE);
  }

  public SslContextBuilder forClient() throws IOException {
    SslContextBuilder builder =
        certificate.isEmpty() && key.isEmpty()
            ? SslContextBuilder.forClient()
            : withIdentity(SslContextBuilder.forClient()::keyManager);
    return authority.isEmpty() ? builder : builder.trustManager(Pem.certificates(authority.get()));
  }

  private SslContextBuilder withIdentity(
      BiFunction<PrivateKey, X509Certificate[], SslContextBuilder> use) throws IOException {
    if (certificate.isEmpty() || key.isEmpty()) {
      throw new IOException("a TLS certificate and its key must be given together");
    }
    X509Certificate[] chain = Pem.certificates(certificate.get());
    return use.apply(Pem.key(key.get(), chain[0], certificate.get()), chain);
  }

  /** Changes with the content of any of the files. */
  public String fingerprint() throws IOException {
    MessageDigest hash = Sha256.start();
    for (Path file : Stream.of(certificate, key, authority).flatMap(Optional::stream).toList()) {
      hash.update(Pem.read(file));
    }
    return HexFormat.of().formatHex(hash.digest());
  }
}
