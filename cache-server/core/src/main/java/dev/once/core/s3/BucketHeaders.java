package dev.once.core.s3;

import com.google.protobuf.ByteString;
import dev.once.core.store.StoreException;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import software.amazon.awssdk.utils.Md5Utils;

/** Which of the user's headers go with which request, as S3, R2 and Google's XML API want it. */
final class BucketHeaders {
  private static final String CUSTOMER = "x-amz-server-side-encryption-customer-";

  /** Any other is for a gateway on the way, which may remove it, so it is not signed. */
  private static final Pattern FOR_SERVICE =
      Pattern.compile("x-(amz|goog)-.*|content-.*|cache-control|expires");

  /** The service's others describe a new object, and S3 refuses a GET that names its encryption. */
  private static final Pattern FOR_READS_TOO =
      Pattern.compile(
          CUSTOMER
              + ".*|x-amz-request-payer|x-amz-expected-bucket-owner"
              + "|x-goog-encryption-(algorithm|key|key-sha256)|x-goog-user-project");

  private final Map<String, String> given;

  /** As in the CLI, a customer's key gets its digest and its algorithm unless it has them. */
  BucketHeaders(Map<String, String> headers) throws StoreException {
    given = new HashMap<>(headers);
    String key = headers.get(CUSTOMER + "key");
    if (key != null) {
      try {
        given.putIfAbsent(
            CUSTOMER + "key-md5", Md5Utils.md5AsBase64(Base64.getDecoder().decode(key)));
        given.putIfAbsent(CUSTOMER + "algorithm", "AES256");
      } catch (IllegalArgumentException e) {
        throw new StoreException(
            StoreException.Kind.UNAUTHENTICATED, "the header " + CUSTOMER + "key must be Base64");
      }
    }
  }

  /**
   * A bucket with a retention period takes no upload without a checksum. Unlike the CLI's CRC32,
   * MD5 is one that other services know too.
   */
  Map<String, String> toSign(Optional<ByteString> body) {
    Map<String, String> headers = new HashMap<>(given);
    headers
        .keySet()
        .removeIf(
            name -> !(body.isPresent() ? FOR_SERVICE : FOR_READS_TOO).matcher(name).matches());
    body.ifPresent(
        content -> headers.put("content-md5", Md5Utils.md5AsBase64(content.toByteArray())));
    return headers;
  }

  Map<String, String> unsigned() {
    Map<String, String> headers = new HashMap<>(given);
    headers.keySet().removeIf(FOR_SERVICE.asMatchPredicate());
    return headers;
  }

  /** Keys for encryption, and what admits us to a gateway. */
  List<String> secrets() {
    return given.entrySet().stream()
        .filter(
            header ->
                header.getKey().endsWith("-key") || !FOR_SERVICE.matcher(header.getKey()).matches())
        .flatMap(header -> Stream.of(header.getValue(), header.getValue().replaceFirst(".* ", "")))
        .toList();
  }
}
