package dev.once.core.s3;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.web.WebResponse;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Objects in a bucket. AWS's SDK signs the requests and assumes the roles. Its S3 client is not
 * used, because that takes a second to start, which a new agent's first compile would wait for, and
 * all that is needed of it is GET and PUT.
 */
public final class S3Storage implements ObjectStorage {
  private final BucketAddress address;
  private final AwsSettings settings;
  private final Tls tls;
  private final Duration timeout;
  private final InstantSource clock;
  private final CredentialProcesses processes;
  private volatile @Nullable S3Session session;
  private volatile @Nullable WebResponse lastAnswer;
  private volatile boolean isClosed;

  /** For {@link Buckets}. */
  public S3Storage(BucketAddress address, AwsSettings settings, Tls tls, Duration timeout) {
    this(address, settings, tls, timeout, InstantSource.system());
  }

  S3Storage(
      BucketAddress address, AwsSettings settings, Tls tls, Duration timeout, InstantSource clock) {
    this.address = address;
    this.settings = settings;
    this.tls = tls;
    this.timeout = timeout;
    this.clock = clock;
    processes = new CredentialProcesses(settings.variables(), clock);
  }

  @Override
  public void prepare() throws StoreException {
    currentSession().credentials();
  }

  private synchronized S3Session currentSession() throws StoreException {
    S3Session old = session;
    if (old != null && old.configuration.isCurrent()) {
      return old;
    }
    S3Session fresh = new S3Session(address.bucket(), settings, processes, tls, timeout, clock);
    session = fresh;
    if (old != null) {
      old.web.retire();
    }
    if (isClosed) {
      fresh.web.retire();
    }
    return fresh;
  }

  @Override
  public Optional<ByteString> get(String name, Deadline deadline) throws IOException {
    return send(name, Optional.empty(), deadline);
  }

  @Override
  public void put(String name, ByteString content, Deadline deadline) throws IOException {
    send(name, Optional.of(content), deadline);
  }

  private Optional<ByteString> send(String name, Optional<ByteString> body, Deadline deadline)
      throws IOException {
    S3Session current = requireNonNull(session);
    // In folders, for the services that keep each object as a file.
    WebResponse response =
        current.send(address.prefix() + name.substring(0, 2) + "/" + name, body, deadline);
    lastAnswer = response.withoutBody();
    if (response.isSuccess()) {
      return Optional.of(response.body());
    }
    S3Error error = new S3Error(response);
    if (body.isEmpty() && error.isMissingObject()) {
      return Optional.empty();
    }
    throw failure(error, current, body.isPresent());
  }

  private static StoreException failure(S3Error error, S3Session current, boolean writing) {
    Kind kind = error.kind();
    String message = error.describe();
    if (current.source().isEmpty() && (kind == Kind.FORBIDDEN || kind == Kind.UNAUTHENTICATED)) {
      // As an outage it leaves the slow search to the breaker's probes, which only read.
      return new StoreException(
          current.mayFindCredentialsLater() && !writing
              ? Kind.NO_CREDENTIALS
              : Kind.UNAUTHENTICATED,
          "no AWS credentials were found: " + message);
    }
    if (kind == Kind.FORBIDDEN) {
      message +=
          writing
              ? " (writing needs s3:PutObject, and any header for encryption that the bucket demands)"
              : " (reading needs s3:GetObject and s3:ListBucket)";
    }
    return error.response().toFailure(kind, message);
  }

  @Override
  public String identity() {
    S3Session current = session;
    return current == null
        ? "no credentials"
        : "%s, at %s in the region %s"
            .formatted(
                current
                    .source()
                    .map(source -> "credentials from " + source.name)
                    .orElse("no credentials"),
                current.location().root(),
                current.location().region());
  }

  /** The secret key only signs, and is never sent. A header may be another matter. */
  @Override
  public boolean exposesSecret() {
    S3Session current = session;
    return current != null
        && !current.headers.secrets().isEmpty()
        && !current.location().root().isSecure()
        && !current.location().root().isLoopback();
  }

  @Override
  public Optional<Duration> clockLead() {
    return Optional.ofNullable(lastAnswer).flatMap(WebResponse::clockLead);
  }

  @Override
  public void close() {
    isClosed = true;
    processes.close();
    S3Session current = session;
    if (current != null) {
      current.web.close();
    }
  }
}
