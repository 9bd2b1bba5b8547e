package dev.once.core.wire;

import dev.once.core.store.Clock;
import dev.once.core.text.Log;
import io.grpc.netty.GrpcSslContexts;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;

/** A server's TLS files, which are read again when they change. Open connections are left alone. */
public final class ServerTls {
  private static final Duration PERIOD = Duration.ofSeconds(1);

  private record Loaded(String fingerprint, SslContext grpc, SslContext http, Instant expiry) {}

  private final Tls files;
  private final Log log;
  private volatile Loaded loaded;
  private volatile String problem = "";

  public ServerTls(Tls files, Log log) throws IOException {
    this.files = files;
    this.log = log;
    loaded = load();
  }

  private Loaded load() throws IOException {
    // The fingerprint comes first, so that a change meanwhile is noticed in the next period.
    return new Loaded(
        files.fingerprint(),
        GrpcSslContexts.configure(files.forServer()).build(),
        files.forServer().build(),
        Pem.certificates(files.certificate().orElseThrow())[0].getNotAfter().toInstant());
  }

  public void watch() {
    Clock.system("tls").repeat(PERIOD, () -> true, this::reload);
  }

  /**
   * A certificate and its key are seldom replaced in one step, and until both are, the old pair
   * serves.
   */
  private void reload() {
    try {
      if (!files.fingerprint().equals(loaded.fingerprint())) {
        loaded = load();
        log.info("reloaded the TLS files; the certificate is valid until " + loaded.expiry());
      }
      problem = "";
    } catch (IOException | RuntimeException e) {
      String cause = String.valueOf(e.getMessage());
      if (!cause.equals(problem)) {
        log.warn(cause + "; the earlier certificate stays in use");
      }
      problem = cause;
    }
  }

  public SslContext forGrpc() {
    return loaded.grpc();
  }

  public SslContext forHttp() {
    return loaded.http();
  }

  /** False while the files cannot be used, and their last good content stays in force. */
  public boolean isCurrent() {
    return problem.isEmpty();
  }

  public Instant expiry() {
    return loaded.expiry();
  }
}
