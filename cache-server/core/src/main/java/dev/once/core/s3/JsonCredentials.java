package dev.once.core.s3;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;

/** Reads what a {@code credential_process} prints, and what a container's endpoint answers. */
final class JsonCredentials {
  private JsonCredentials() {}

  /** The parsers' own messages would quote the text. */
  static AwsCredentials parse(byte[] json) throws IOException {
    try {
      JsonNode fields = new ObjectMapper().readTree(json);
      String id = fields.path("AccessKeyId").asText("");
      String secret = fields.path("SecretAccessKey").asText("");
      String token = fields.path("SessionToken").asText(fields.path("Token").asText(""));
      String expiry = fields.path("Expiration").asText("");
      if (id.isBlank() || secret.isBlank()) {
        throw new IOException("its answer lacks AccessKeyId or SecretAccessKey");
      }
      if (token.isEmpty()) {
        return AwsBasicCredentials.create(id, secret);
      }
      AwsSessionCredentials.Builder session =
          AwsSessionCredentials.builder()
              .accessKeyId(id)
              .secretAccessKey(secret)
              .sessionToken(token);
      return expiry.isEmpty()
          ? session.build()
          : session.expirationTime(OffsetDateTime.parse(expiry).toInstant()).build();
    } catch (JsonProcessingException e) {
      throw new IOException("its answer is not JSON");
    } catch (DateTimeParseException e) {
      throw new IOException("the Expiration in its answer is not a time in the form of RFC 3339");
    }
  }
}
