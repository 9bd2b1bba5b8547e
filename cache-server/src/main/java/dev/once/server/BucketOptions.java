package dev.once.server;

import static java.util.Objects.requireNonNull;

import dev.once.core.objects.ObjectStorage;
import dev.once.core.remote.Address;
import dev.once.core.s3.AwsSettings;
import dev.once.core.s3.BucketAddress;
import dev.once.core.s3.Buckets;
import dev.once.core.text.Log;
import dev.once.core.web.Headers;
import dev.once.core.wire.Tls;
import dev.once.server.bucket.Bucket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code once server} that put a bucket behind it. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class BucketOptions {
  @Option(
      names = "--bucket",
      paramLabel = "URL",
      description =
          "Also keep everything in s3://BUCKET/PREFIX, and serve from there what the disk lacks. Credentials come from AWS's variables, profile files and roles.")
  @Nullable String url;

  @Option(
      names = "--bucket-endpoint",
      paramLabel = "URL",
      description =
          "The service that has the bucket (default: AWS_ENDPOINT_URL, the profile's, or Amazon's).")
  String endpoint = "";

  @Option(
      names = "--bucket-region",
      paramLabel = "NAME",
      description = "The bucket's region (default: AWS_REGION, the profile's, or what S3 says).")
  String region = "";

  @Option(
      names = "--bucket-header",
      paramLabel = "NAME=VALUE",
      description =
          "A header for the bucket, such as x-amz-server-side-encryption=aws:kms. It may be repeated. Give one that is secret in the --config file.")
  List<String> headers = new ArrayList<>();

  @Option(
      names = "--bucket-timeout",
      paramLabel = "TIME",
      defaultValue = "2s",
      converter = ServerOptions.DurationConverter.class,
      description =
          "How long a silent bucket is waited for before lookups go on without it. Keep it below the agents' remote_timeout (default: ${DEFAULT-VALUE}).")
  Duration timeout;

  /** The values are not repeated, since a wrong one may have a password in it. */
  Optional<String> findProblem() {
    if (url == null) {
      return endpoint.isEmpty() && region.isEmpty() && headers.isEmpty()
          ? Optional.empty()
          : Optional.of("--bucket-endpoint, --bucket-region and --bucket-header need --bucket.");
    } else if (BucketAddress.parse(url).isEmpty()) {
      return Optional.of("--bucket must be " + BucketAddress.ALLOWED + ".");
    } else if (!endpoint.isEmpty() && Address.parseEndpoint(endpoint).isEmpty()) {
      return Optional.of("--bucket-endpoint must be http://HOST[:PORT] or https://HOST[:PORT].");
    } else if (!region.isEmpty() && !AwsSettings.isRegion(region)) {
      return Optional.of("--bucket-region must be a name such as eu-west-1.");
    } else if (Headers.parse(headers).isEmpty()) {
      return Optional.of("--bucket-header must be NAME=VALUE in printable ASCII.");
    }
    return Optional.empty();
  }

  /** In a folder of its own, so that a policy can keep agents that share the prefix out of it. */
  Bucket open(Log log) {
    BucketAddress address = BucketAddress.parse(requireNonNull(url)).orElseThrow();
    ObjectStorage storage =
        Buckets.open(
            address.below("server"),
            new AwsSettings(
                endpoint, region, Headers.parse(headers).orElseThrow(), System.getenv()),
            Tls.NONE,
            timeout);
    return new Bucket(
        address + (endpoint.isEmpty() ? "" : " at " + endpoint), storage, timeout, log);
  }
}
