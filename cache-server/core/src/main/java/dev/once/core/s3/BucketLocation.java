package dev.once.core.s3;

import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import java.util.Optional;
import java.util.regex.Pattern;
import software.amazon.awssdk.regions.PartitionMetadata;
import software.amazon.awssdk.regions.Region;

/**
 * Where a bucket's requests go.
 *
 * @param root what the objects' names are added to
 */
record BucketLocation(Address root, String region) {
  /** A name with a dot would not match the wildcard in the service's certificate. */
  private static final Pattern FITS_HOST_NAME = Pattern.compile("[a-z0-9][a-z0-9-]{1,61}[a-z0-9]");

  /** Other services than AWS's get the bucket in the path, which needs no wildcard in the DNS. */
  static BucketLocation of(String bucket, String region, AwsConfiguration configuration)
      throws StoreException {
    Optional<Address> custom = configuration.endpoint("s3");
    Address service = custom.isPresent() ? custom.get() : amazon(region, configuration);
    String style = configuration.property("s3.addressing_style").orElse("auto");
    boolean inHost =
        FITS_HOST_NAME.matcher(bucket).matches()
            && (style.equals("virtual") || (custom.isEmpty() && !style.equals("path")));
    return new BucketLocation(
        new Address(
            service.scheme(),
            inHost ? bucket + "." + service.host() : service.host(),
            service.port(),
            inHost ? service.path() : service.path() + "/" + bucket,
            ""),
        region);
  }

  private static Address amazon(String region, AwsConfiguration configuration) {
    boolean isDualStack =
        configuration
            .property("s3.use_dualstack_endpoint")
            .map("true"::equalsIgnoreCase)
            .orElse(configuration.isOn("use_dualstack_endpoint"));
    String host =
        (configuration.isOn("use_fips_endpoint") ? "s3-fips." : "s3.")
            + (isDualStack ? "dualstack." : "")
            + region
            + "."
            + PartitionMetadata.of(Region.of(region)).dnsSuffix();
    return new Address("https", host, Address.NO_PORT, "", "");
  }
}
