package dev.once.server;

import dev.once.core.store.Quotas;
import dev.once.core.text.ByteSize;
import dev.once.core.text.Durations;
import dev.once.core.text.Printable;
import dev.once.core.wire.Tls;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The options of {@code once server}. Each is also a key of its TOML file. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class ServerOptions {
  private static final int MAX_RATE = 10_000_000;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A TOML file of these options, such as max_size = \"200G\". Flags win over it.")
  @Nullable Path config;

  @Option(names = "--dir", paramLabel = "DIR", description = "Where the cache is kept. Required.")
  @Nullable Path directory;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      defaultValue = "127.0.0.1:7878",
      converter = ListenAddress.Converter.class,
      description = "The gRPC address; port 0 picks a free one (default: ${DEFAULT-VALUE}).")
  ListenAddress listen;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      converter = ListenAddress.Converter.class,
      description =
          "Also serve the dashboard, /ccache/, /sccache/, /gradle/, /metrics, /healthz and /readyz on"
              + " this address.")
  @Nullable ListenAddress http;

  @Option(
      names = "--max-size",
      paramLabel = "SIZE",
      defaultValue = "50G",
      converter = SizeConverter.class,
      description =
          "The disk space to use; the least recently used results go first (default: ${DEFAULT-VALUE}).")
  long maxSize;

  @Option(
      names = "--max-age",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description = "Also evict what has gone unused for this long, such as 30d.")
  @Nullable Duration maxAge;

  @Option(
      names = "--scope-quota",
      paramLabel = "SIZE",
      defaultValue = "25%",
      converter = QuotaConverter.class,
      description =
          "The most that each scope may hold, as a size or a share of --max-size (default: 25%%).")
  Quotas.Limit scopeQuota;

  @Option(
      names = "--namespace-quota",
      paramLabel = "SIZE",
      defaultValue = "100%",
      converter = QuotaConverter.class,
      description =
          "The most that each named namespace may hold, with its scopes (default: 100%%). In a full store each keeps an equal share anyway.")
  Quotas.Limit namespaceQuota;

  @Option(
      names = "--rate-limit",
      paramLabel = "N",
      defaultValue = "20000",
      description = "The calls a second that each token may make (default: ${DEFAULT-VALUE}).")
  int rateLimit;

  @Option(
      names = "--tokens",
      paramLabel = "FILE",
      description = "Admit only the tokens in this file; see once token.")
  @Nullable Path tokens;

  @Option(
      names = "--allow-anonymous",
      description =
          "Listen beyond loopback without tokens. Anyone who can connect can read and replace results.")
  boolean allowAnonymous;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "Use TLS, with this PEM certificate chain.")
  @Nullable Path tlsCertificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      description = "The unencrypted private key of --tls-cert.")
  @Nullable Path tlsKey;

  @Option(
      names = "--tls-client-ca",
      paramLabel = "FILE",
      description = "Require of clients a certificate that this authority signed.")
  @Nullable Path tlsClientAuthority;

  @Option(
      names = "--allow-plain-http",
      description =
          "With TLS, also serve results over plain HTTP, which is all that ccache speaks.")
  boolean allowPlainHttp;

  @Option(
      names = "--stall-timeout",
      paramLabel = "TIME",
      defaultValue = "60s",
      converter = DurationConverter.class,
      description =
          "Break off a call whose client stands still for this long (default: ${DEFAULT-VALUE}).")
  Duration stallTimeout;

  @CommandLine.Mixin BucketOptions bucket = new BucketOptions();

  @CommandLine.Mixin ClusterOptions cluster = new ClusterOptions();

  Tls tls() {
    return new Tls(
        Optional.ofNullable(tlsCertificate),
        Optional.ofNullable(tlsKey),
        Optional.ofNullable(tlsClientAuthority));
  }

  /** What is wrong with them together. */
  Optional<String> findProblem() {
    if (directory == null) {
      return Optional.of("Missing required option: '--dir=DIR'");
    } else if (!listen.isLoopback() && tokens == null && !allowAnonymous) {
      return Optional.of(
          "Anyone who reaches "
              + listen
              + " could replace results. Pass --tokens, or --allow-anonymous if the network is trusted.");
    } else if (rateLimit < 1 || rateLimit > MAX_RATE) {
      return Optional.of("--rate-limit must be from 1 to " + MAX_RATE + ".");
    } else if (tokens != null && allowAnonymous) {
      return Optional.of("--tokens and --allow-anonymous contradict each other.");
    } else if ((tlsCertificate == null) != (tlsKey == null)
        || (tlsClientAuthority != null && tlsKey == null)) {
      return Optional.of("TLS needs both --tls-cert and --tls-key.");
    }
    if (allowPlainHttp && tlsClientAuthority != null && tokens == null && !allowAnonymous) {
      return Optional.of(
          "--allow-plain-http would let in clients without a certificate. Pass --tokens too.");
    }
    return bucket.findProblem().or(() -> cluster.findProblem(listen));
  }

  static CommandLine.TypeConversionException mustBe(String text, String allowed) {
    return new CommandLine.TypeConversionException(
        "it is '" + Printable.of(text) + "', but must be " + allowed);
  }

  static final class SizeConverter implements CommandLine.ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return ByteSize.parse(text).orElseThrow(() -> mustBe(text, ByteSize.ALLOWED));
    }
  }

  static final class DurationConverter implements CommandLine.ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      return Durations.parse(text).orElseThrow(() -> mustBe(text, Durations.ALLOWED));
    }
  }

  static final class QuotaConverter implements CommandLine.ITypeConverter<Quotas.Limit> {
    @Override
    public Quotas.Limit convert(String text) {
      return Quotas.Limit.parse(text).orElseThrow(() -> mustBe(text, Quotas.Limit.ALLOWED));
    }
  }
}
