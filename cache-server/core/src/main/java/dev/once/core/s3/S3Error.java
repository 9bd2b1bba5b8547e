package dev.once.core.s3;

import dev.once.core.store.StoreException.Kind;
import dev.once.core.web.WebResponse;
import java.util.Optional;

/** An answer of S3 that is no success, read as Amazon, Google and Cloudflare document theirs. */
record S3Error(WebResponse response) {
  String code() {
    return field("Code");
  }

  /**
   * A missing bucket has the same status, and so has any web server that is not S3. An object that
   * a lifecycle rule has archived is as good as gone.
   */
  boolean isMissingObject() {
    return (response.status() == 404 && code().equals("NoSuchKey"))
        || (response.status() == 403 && code().equals("InvalidObjectState"));
  }

  /** The region that the bucket is in, if the answer names one. */
  Optional<String> region() {
    return response
        .header("x-amz-bucket-region")
        .or(() -> Optional.of(field("Region")))
        .filter(AwsSettings::isRegion);
  }

  Kind kind() {
    return switch (code()) {
      case "NoSuchBucket",
          "InvalidBucketName",
          "PermanentRedirect",
          "IllegalLocationConstraintException" ->
          Kind.BUCKET;
      case "InvalidAccessKeyId",
          "SignatureDoesNotMatch",
          "InvalidToken",
          "ExpiredToken",
          "TokenRefreshRequired",
          "InvalidSecurity",
          "AuthorizationHeaderMalformed" ->
          Kind.UNAUTHENTICATED;
      case "RequestTimeTooSkewed", "ExpiredRequest" -> Kind.CLOCK;
      case "SlowDown",
          "KMS.ThrottlingException",
          "RequestTimeout",
          "OperationAborted",
          "ConditionalRequestConflict",
          "IncompleteBody",
          "BadDigest",
          "XAmzContentSHA256Mismatch",
          "TemporaryRedirect" ->
          Kind.TRANSIENT;
      case "EntityTooLarge" -> Kind.TOO_LARGE;
      case "QuotaExceeded" -> Kind.FULL;
      default -> response.kind();
    };
  }

  /** Leaves out the other fields, which repeat the request with its session token. */
  String describe() {
    String status = "HTTP " + response.status();
    return code().isEmpty()
        ? status + (response.status() >= 500 ? "" : ", and not in S3's form")
        : code()
            + " ("
            + status
            + ")"
            + (field("Message").isEmpty() ? "" : ": " + field("Message"));
  }

  /** The fields are flat, and an XML parser would take longer to load than the rest of a lookup. */
  private String field(String name) {
    String xml = response.body().toStringUtf8();
    int start = xml.indexOf("<" + name + ">");
    int end = xml.indexOf("</" + name + ">", start);
    return start < 0 || end < 0
        ? ""
        : xml.substring(start + name.length() + 2, end)
            .replaceAll("&(apos|#39);", "'")
            .replaceAll("&(quot|#34);", "\"")
            .replace("&amp;", "&");
  }
}
