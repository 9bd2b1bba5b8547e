package dev.once.core.s3;

import com.google.common.primitives.Ints;
import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import dev.once.core.text.SmallFiles;
import dev.once.core.web.WebClient;
import dev.once.core.wire.Secrets;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AnonymousCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.sts.StsClient;
import software.amazon.awssdk.services.sts.StsClientBuilder;
import software.amazon.awssdk.services.sts.model.Credentials;

/** Gets a role's credentials from AWS's Security Token Service. */
final class Roles {
  private static final String SESSION_NAME = "once";
  private static final int MAX_TOKEN_SIZE = 64 << 10;

  private final StsClientBuilder builder;

  Roles(AwsConfiguration configuration, WebClient web, Duration timeout) throws StoreException {
    int millis = Ints.saturatedCast(timeout.toMillis());
    builder =
        StsClient.builder()
            .region(Region.of(configuration.region()))
            .httpClient(UrlConnectionHttpClient.create(uri -> connect(web, uri, millis)))
            // A build is waiting. The breaker tries again without it.
            .overrideConfiguration(
                overrides ->
                    overrides
                        .retryStrategy(AwsRetryStrategy.doNotRetry())
                        .defaultProfileFile(ProfileFile.aggregator().build()));
    Optional<Address> endpoint = configuration.endpoint("sts");
    if (endpoint.isPresent()) {
      builder.endpointOverride(endpoint.get().resolve(""));
    } else {
      builder
          .fipsEnabled(configuration.isOn("use_fips_endpoint"))
          .dualstackEnabled(configuration.isOn("use_dualstack_endpoint"));
    }
  }

  private static HttpURLConnection connect(WebClient web, URI uri, int timeoutMillis) {
    try {
      return web.open(uri, timeoutMillis);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The file is read each time, since whoever provides it renews it. */
  CredentialSource withWebIdentity(String role, Optional<String> session, Path tokenFile) {
    StsClient sts = client(AnonymousCredentialsProvider.create());
    return CredentialSource.renewing(
        "the role " + role,
        () -> {
          String token = SmallFiles.readText(tokenFile, MAX_TOKEN_SIZE).strip();
          try {
            return convert(
                sts.assumeRoleWithWebIdentity(
                        request ->
                            request
                                .roleArn(role)
                                .roleSessionName(session.orElse(SESSION_NAME))
                                .webIdentityToken(token))
                    .credentials());
          } catch (SdkException e) {
            throw new IOException(Secrets.hide(String.valueOf(e.getMessage()), List.of(token)));
          }
        });
  }

  CredentialSource assume(
      String role, Optional<String> session, Optional<String> externalId, CredentialSource source) {
    StsClient sts = client(source.provider());
    return CredentialSource.renewing(
        "the role " + role,
        () -> {
          try {
            return convert(
                sts.assumeRole(
                        request ->
                            request
                                .roleArn(role)
                                .roleSessionName(session.orElse(SESSION_NAME))
                                .externalId(externalId.orElse(null)))
                    .credentials());
          } catch (SdkException e) {
            // A complaint about a signature quotes the request, with its session token.
            throw new IOException(
                Secrets.hide(
                    String.valueOf(e.getMessage()), CredentialSource.secretsOf(source.resolve())));
          }
        });
  }

  private StsClient client(AwsCredentialsProvider caller) {
    return builder.credentialsProvider(caller).build();
  }

  private static AwsCredentials convert(@Nullable Credentials granted) throws IOException {
    if (granted == null) {
      throw new IOException("the answer has none");
    }
    return AwsSessionCredentials.builder()
        .accessKeyId(granted.accessKeyId())
        .secretAccessKey(granted.secretAccessKey())
        .sessionToken(granted.sessionToken())
        .expirationTime(granted.expiration())
        .build();
  }
}
