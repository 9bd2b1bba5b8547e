package dev.once.core.s3;

import com.google.common.base.CharMatcher;
import dev.once.core.remote.Address;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * An address such as {@code s3://bucket/some/prefix}.
 *
 * @param prefix empty, or with a slash at its end
 */
public record BucketAddress(String bucket, String prefix) {
  public static final String ALLOWED = "s3://BUCKET or s3://BUCKET/PREFIX";

  private static final Pattern NAME = Pattern.compile("[a-zA-Z0-9][\\w.-]{1,254}");

  /**
   * With an object's own name it stays within S3's 1,024 bytes. Servers and proxies would tidy away
   * a part that is empty or only dots, and so break the signature.
   */
  private static final Pattern PREFIX =
      Pattern.compile("(?!(.*/)?\\.{0,2}/)[\\w.!*'()=+:~/-]{0,901}");

  public static Optional<BucketAddress> parse(String text) {
    return Address.parse(text, "s3")
        .filter(address -> address.port() == Address.NO_PORT && address.user().isEmpty())
        .map(
            address ->
                new BucketAddress(
                    address.host(), CharMatcher.is('/').trimLeadingFrom(address.path() + "/")))
        .filter(
            found ->
                NAME.matcher(found.bucket).matches() && PREFIX.matcher(found.prefix).matches());
  }

  public BucketAddress below(String folder) {
    return new BucketAddress(bucket, prefix + folder + "/");
  }

  @Override
  public String toString() {
    return "s3://" + bucket + CharMatcher.is('/').trimTrailingFrom("/" + prefix);
  }
}
