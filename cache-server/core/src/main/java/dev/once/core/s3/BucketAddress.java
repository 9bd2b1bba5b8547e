package dev.once.core.s3;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An address such as {@code s3://bucket/some/prefix}.
 *
 * @param prefix empty, or with a slash at its end
 */
public record BucketAddress(String bucket, String prefix) {
  public static final String ALLOWED = "s3://BUCKET or s3://BUCKET/PREFIX";

  /** With an object's own name it stays within S3's 1,024 bytes. */
  private static final Pattern FORM =
      Pattern.compile("s3://([a-zA-Z0-9][\\w.-]{1,254})(/[\\w.!*'()=+:~/-]{0,900})?");

  public static Optional<BucketAddress> parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    String path = CharMatcher.is('/').trimFrom(Strings.nullToEmpty(parts.group(2)));
    // Servers and proxies would tidy these away, and so break the signature.
    return Stream.of("//", "/./", "/../").anyMatch(("/" + path + "/")::contains) && !path.isEmpty()
        ? Optional.empty()
        : Optional.of(new BucketAddress(parts.group(1), path.isEmpty() ? "" : path + "/"));
  }

  public BucketAddress below(String folder) {
    return new BucketAddress(bucket, prefix + folder + "/");
  }

  @Override
  public String toString() {
    return "s3://" + bucket + CharMatcher.is('/').trimTrailingFrom("/" + prefix);
  }
}
