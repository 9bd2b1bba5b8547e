package dev.once.core.s3;

import dev.once.core.remote.Address;
import dev.once.core.s3.CredentialSource.Grant;
import dev.once.core.store.StoreException;
import dev.once.core.text.SmallFiles;
import dev.once.core.wire.Secrets;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AnonymousCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.sts.StsClient;
import software.amazon.awssdk.services.sts.StsClientBuilder;
import software.amazon.awssdk.services.sts.model.AssumeRoleRequest;
import software.amazon.awssdk.services.sts.model.AssumeRoleWithWebIdentityRequest;
import software.amazon.awssdk.services.sts.model.Credentials;

/** Gets a role's credentials from AWS's Security Token Service. */
final class Roles {
  private static final String SESSION_NAME = "once";
  private static final int MAX_TOKEN_SIZE = 64 << 10;

  private final StsClient sts;
  private final InstantSource clock;

  Roles(AwsConfiguration configuration, SdkTransport transport, InstantSource clock)
      throws StoreException {
    this.clock = clock;
    StsClientBuilder builder =
        StsClient.builder()
            .region(Region.of(configuration.region()))
            .httpClient(transport)
            .credentialsProvider(AnonymousCredentialsProvider.create())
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
    sts = builder.build();
  }

  /** The file is read each time, since whoever provides it renews it. */
  CredentialSource withWebIdentity(String role, Optional<String> session, Path tokenFile) {
    return new CredentialSource(
        "the role " + role,
        clock,
        () -> {
          String token = SmallFiles.readText(tokenFile, MAX_TOKEN_SIZE).strip();
          AssumeRoleWithWebIdentityRequest request =
              AssumeRoleWithWebIdentityRequest.builder()
                  .roleArn(role)
                  .roleSessionName(session.orElse(SESSION_NAME))
                  .webIdentityToken(token)
                  .build();
          return ask(() -> sts.assumeRoleWithWebIdentity(request).credentials(), List.of(token));
        });
  }

  CredentialSource assume(
      String role,
      Optional<String> session,
      Optional<String> externalId,
      Optional<Integer> seconds,
      CredentialSource source) {
    return new CredentialSource(
        "the role " + role,
        clock,
        Optional.of(source),
        () -> {
          AwsCredentials caller = source.resolve();
          AssumeRoleRequest request =
              AssumeRoleRequest.builder()
                  .roleArn(role)
                  .roleSessionName(session.orElse(SESSION_NAME))
                  .externalId(externalId.orElse(null))
                  .durationSeconds(seconds.orElse(null))
                  .overrideConfiguration(
                      overrides ->
                          overrides.credentialsProvider(StaticCredentialsProvider.create(caller)))
                  .build();
          return ask(
              () -> sts.assumeRole(request).credentials(), CredentialSource.secretsOf(caller));
        });
  }

  private static Grant ask(Supplier<@Nullable Credentials> call, List<String> secrets)
      throws IOException {
    Credentials granted;
    try {
      granted = call.get();
    } catch (SdkException e) {
      // A complaint may quote the request, with its token.
      throw new IOException(Secrets.hide(String.valueOf(e.getMessage()), secrets));
    }
    if (granted == null
        || Stream.of(
                granted.accessKeyId(),
                granted.secretAccessKey(),
                granted.sessionToken(),
                granted.expiration())
            .anyMatch(Objects::isNull)) {
      throw new IOException("the answer has none");
    }
    return new Grant(
        AwsSessionCredentials.create(
            granted.accessKeyId(), granted.secretAccessKey(), granted.sessionToken()),
        granted.expiration());
  }
}
