package dev.once.server.wire;

import dev.once.server.text.SmallFiles;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Optional;
import java.util.function.BiFunction;

/**
 * The PEM files of one end of a connection.
 *
 * @param authority signs the other end's certificate. Without it a client trusts the system's
 *     authorities, and a server asks for no certificate.
 */
public record Tls(Optional<Path> certificate, Optional<Path> key, Optional<Path> authority) {
  public static final Tls NONE = new Tls(Optional.empty(), Optional.empty(), Optional.empty());

  private static final int MAX_FILE_SIZE = 4 << 20;

  public SslContextBuilder forServer() throws IOException {
    SslContextBuilder builder = withIdentity(SslContextBuilder::forServer);
    return authority.isEmpty()
        ? builder
        : builder.trustManager(certificates(authority.get())).clientAuth(ClientAuth.REQUIRE);
  }

  public SslContextBuilder forClient() throws IOException {
    SslContextBuilder builder =
        certificate.isEmpty() && key.isEmpty()
            ? SslContextBuilder.forClient()
            : withIdentity(SslContextBuilder.forClient()::keyManager);
    return authority.isEmpty() ? builder : builder.trustManager(certificates(authority.get()));
  }

  private SslContextBuilder withIdentity(
      BiFunction<InputStream, InputStream, SslContextBuilder> use) throws IOException {
    if (certificate.isEmpty() || key.isEmpty()) {
      throw new IOException("a TLS certificate and its key must be given together");
    }
    certificates(certificate.get());
    try {
      return use.apply(open(certificate.get()), open(key.get()));
    } catch (IllegalArgumentException e) {
      throw new IOException(
          key.get() + " is not an unencrypted PKCS #8 key; openssl pkey -in OLD -out NEW makes one",
          e);
    }
  }

  private static X509Certificate[] certificates(Path file) throws IOException {
    try {
      X509Certificate[] found =
          CertificateFactory.getInstance("X.509").generateCertificates(open(file)).stream()
              .map(X509Certificate.class::cast)
              .toArray(X509Certificate[]::new);
      if (found.length > 0) {
        return found;
      }
    } catch (GeneralSecurityException e) {
      // Its message is about DER tags, and helps no one.
    }
    throw new IOException(file + " holds no PEM certificate");
  }

  private static InputStream open(Path file) throws IOException {
    return new ByteArrayInputStream(SmallFiles.read(file, MAX_FILE_SIZE));
  }
}
