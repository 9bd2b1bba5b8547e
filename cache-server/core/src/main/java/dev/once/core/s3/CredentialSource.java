package dev.once.core.s3;

import com.google.common.collect.Comparators;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;

/**
 * Keeps credentials until shortly before they expire. One caller at a time fetches them, however
 * long that takes, and those who wait for it share its failure too.
 */
final class CredentialSource {
  private static final Duration RENEW_BEFORE = Duration.ofMinutes(5);

  /** Even if they seem to have expired, since it may be our clock that is wrong. */
  private static final Duration SHORTEST_USE = Duration.ofSeconds(30);

  /** The thread is wanted for other requests, and its own caller has left by then. */
  private static final int LONGEST_WAIT_SECONDS = 10;

  /** What a source gives. Keys that last have {@link Instant#MAX} for their expiry. */
  record Grant(AwsCredentials credentials, Instant expiry) {}

  private record Kept(Grant grant, Instant renewal) {}

  /** For people, as in "the profile ci". */
  final String name;

  private final InstantSource clock;
  private final IOSupplier<Grant> fetcher;
  private final Optional<CredentialSource> basis;
  private final Lock fetching = new ReentrantLock();
  private volatile @Nullable Kept kept;
  private volatile @Nullable StoreException failure;

  /** The basis is the source whose credentials the fetcher shows. */
  CredentialSource(
      String name,
      InstantSource clock,
      Optional<CredentialSource> basis,
      IOSupplier<Grant> fetcher) {
    this.name = name;
    this.clock = clock;
    this.basis = basis;
    this.fetcher = fetcher;
  }

  CredentialSource(String name, InstantSource clock, IOSupplier<Grant> fetcher) {
    this(name, clock, Optional.empty(), fetcher);
  }

  AwsCredentials resolve() throws StoreException {
    StoreException earlier = failure;
    Kept known = kept;
    Instant now = clock.instant();
    if (known != null && now.isBefore(known.renewal)) {
      return known.grant.credentials;
    }
    if (known != null && now.isBefore(known.grant.expiry)) {
      if (!fetching.tryLock()) {
        return known.grant.credentials;
      }
    } else {
      awaitTurn();
    }
    try {
      return fetchUnlessDone(earlier).credentials;
    } finally {
      fetching.unlock();
    }
  }

  private void awaitTurn() throws StoreException {
    try {
      if (!fetching.tryLock(LONGEST_WAIT_SECONDS, TimeUnit.SECONDS)) {
        throw explain("it has yet to answer");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw explain("it was interrupted");
    }
  }

  private Grant fetchUnlessDone(@Nullable StoreException earlier) throws StoreException {
    Kept known = kept;
    StoreException latest = failure;
    if (known != null && clock.instant().isBefore(known.renewal)) {
      return known.grant;
    } else if (latest != null && !latest.equals(earlier)) {
      throw latest;
    }
    try {
      return keep(fetcher.get());
    } catch (IOException e) {
      if (known != null && clock.instant().isBefore(known.grant.expiry)) {
        return keep(known.grant);
      }
      StoreException cause = explain(String.valueOf(e.getMessage()));
      failure = cause;
      throw cause;
    }
  }

  private Grant keep(Grant grant) {
    Instant now = clock.instant();
    Duration life = Duration.ofSeconds(grant.expiry.getEpochSecond() - now.getEpochSecond());
    Instant renewal = grant.expiry.minus(Comparators.min(RENEW_BEFORE, life.dividedBy(2)));
    kept = new Kept(grant, Comparators.max(renewal, now.plus(SHORTEST_USE)));
    return grant;
  }

  /** For credentials that have been refused. */
  void forget() {
    kept = null;
    basis.ifPresent(CredentialSource::forget);
  }

  private StoreException explain(String cause) {
    return new StoreException(
        StoreException.Kind.NO_CREDENTIALS, "no credentials from " + name + ": " + cause);
  }

  static List<String> secretsOf(AwsCredentials credentials) {
    return credentials instanceof AwsSessionCredentials session
        ? List.of(session.secretAccessKey(), session.sessionToken())
        : List.of(credentials.secretAccessKey());
  }
}
