package dev.once.core.s3;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.web.WebResponse;
import dev.once.core.wire.Secrets;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Objects in a bucket. AWS's SDK signs the requests, reads the profiles and assumes the roles. Its
 * S3 client is not used, because that takes a second to start, which a new agent's first compile
 * would wait for, and all that is needed of it is GET and PUT.
 */
public final class S3Storage implements ObjectStorage {
  /** Credentials that are refused are looked for again, but not by every request. */
  private static final long RENEWAL_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final BucketAddress address;
  private final AwsSettings settings;
  private final Tls tls;
  private final Duration timeout;
  private volatile @Nullable S3Session session;
  private volatile @Nullable WebResponse lastAnswer;
  private volatile boolean suspect;
  private long sessionStart;

  /** For {@link Buckets}. */
  public S3Storage(BucketAddress address, AwsSettings settings, Tls tls, Duration timeout) {
    this.address = address;
    this.settings = settings;
    this.tls = tls;
    this.timeout = timeout;
  }

  @Override
  public void prepare() throws StoreException {
    currentSession().credentials();
  }

  private synchronized S3Session currentSession() throws StoreException {
    S3Session current = session;
    if (current == null
        || !current.configuration.isCurrent()
        || (suspect && System.nanoTime() - sessionStart > RENEWAL_NANOS)) {
      current = new S3Session(address.bucket(), settings, tls, timeout);
      session = current;
      sessionStart = System.nanoTime();
      suspect = false;
    }
    return current;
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

  private StoreException failure(S3Error error, S3Session current, boolean writing)
      throws StoreException {
    Kind kind = error.kind();
    String message =
        Secrets.hide(
            error.describe(),
            current.credentials().map(CredentialSource::secretsOf).orElse(List.of()));
    if (current.source.isEmpty() && (kind == Kind.FORBIDDEN || kind == Kind.UNAUTHENTICATED)) {
      // Looking again is slow, so it is left to the breaker's probes.
      boolean looksAgain = current.mayFindCredentialsLater && !writing;
      if (looksAgain) {
        suspect = true;
      }
      return new StoreException(
          looksAgain ? Kind.NO_CREDENTIALS : Kind.UNAUTHENTICATED,
          "no AWS credentials were found: " + message);
    }
    if (error.hasExpired()) {
      suspect = true;
    }
    if (kind == Kind.FORBIDDEN) {
      message +=
          writing
              ? " (writing needs s3:PutObject)"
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
                    .source
                    .map(source -> "credentials from " + source.name())
                    .orElse("no credentials"),
                current.location().root(),
                current.location().region());
  }

  /** The secret key only signs, and is never sent. */
  @Override
  public boolean exposesSecret() {
    return false;
  }

  @Override
  public Optional<Duration> clockLead() {
    return Optional.ofNullable(lastAnswer).flatMap(WebResponse::clockLead);
  }
}
