package dev.once.core.s3;

import com.google.common.collect.Comparators;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.apache.commons.io.function.IOSupplier;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.utils.cache.CachedSupplier;
import software.amazon.awssdk.utils.cache.RefreshResult;

/**
 * Where credentials come from.
 *
 * @param name for people, as in "the profile ci"
 */
record CredentialSource(String name, AwsCredentialsProvider provider) {
  private static final Duration RENEW_BEFORE = Duration.ofMinutes(5);

  /** One that keeps what it has fetched until shortly before that expires. */
  static CredentialSource renewing(String name, IOSupplier<AwsCredentials> fetcher) {
    CachedSupplier<AwsCredentials> cached = CachedSupplier.builder(() -> fetch(fetcher)).build();
    return new CredentialSource(name, cached::get);
  }

  private static RefreshResult<AwsCredentials> fetch(IOSupplier<AwsCredentials> fetcher) {
    try {
      AwsCredentials credentials = fetcher.get();
      RefreshResult.Builder<AwsCredentials> result = RefreshResult.builder(credentials);
      credentials
          .expirationTime()
          .ifPresent(
              expiry -> {
                Duration margin =
                    Comparators.min(
                        RENEW_BEFORE, Duration.between(Instant.now(), expiry).dividedBy(2));
                result
                    .prefetchTime(expiry.minus(margin))
                    .staleTime(expiry.minus(margin.dividedBy(2)));
              });
      return result.build();
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  AwsCredentials resolve() throws StoreException {
    try {
      return provider.resolveCredentials();
    } catch (RuntimeException e) {
      throw new StoreException(
          StoreException.Kind.NO_CREDENTIALS,
          "no credentials from " + name + ": " + e.getMessage());
    }
  }

  static List<String> secretsOf(AwsCredentials credentials) {
    return credentials instanceof AwsSessionCredentials session
        ? List.of(session.secretAccessKey(), session.sessionToken())
        : List.of(credentials.secretAccessKey());
  }
}
