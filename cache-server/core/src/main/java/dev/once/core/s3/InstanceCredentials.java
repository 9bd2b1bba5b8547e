package dev.once.core.s3;

import dev.once.core.store.StoreException;
import java.util.Optional;
import software.amazon.awssdk.auth.credentials.InstanceProfileCredentialsProvider;
import software.amazon.awssdk.profiles.ProfileFile;

/** The role of an EC2 instance. */
final class InstanceCredentials {
  private InstanceCredentials() {}

  /** Empty if this is no instance, or it has no role. The SDK waits a second for each answer. */
  static Optional<CredentialSource> find(AwsConfiguration configuration) {
    boolean overIpv6 =
        configuration
            .value("ec2_metadata_service_endpoint_mode")
            .filter("IPv6"::equalsIgnoreCase)
            .isPresent();
    CredentialSource source =
        new CredentialSource(
            "the instance's role",
            InstanceProfileCredentialsProvider.builder()
                .profileFile(ProfileFile.aggregator().build())
                .endpoint(
                    configuration
                        .value("ec2_metadata_service_endpoint")
                        .orElse(overIpv6 ? "http://[fd00:ec2::254]" : "http://169.254.169.254"))
                .build());
    try {
      source.resolve();
      return Optional.of(source);
    } catch (StoreException e) {
      return Optional.empty();
    }
  }
}
