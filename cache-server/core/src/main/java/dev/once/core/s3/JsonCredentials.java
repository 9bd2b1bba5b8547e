package dev.once.core.s3;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.core.s3.CredentialSource.Grant;
import java.io.IOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;

/** Reads what a {@code credential_process} prints, and what a container or an instance answers. */
final class JsonCredentials {
  private JsonCredentials() {}

  /** The parsers' own messages would quote the text. */
  static Grant parse(byte[] json) throws IOException {
    try {
      JsonNode fields = new ObjectMapper().readTree(json);
      String id = fields.path("AccessKeyId").asText("");
      String secret = fields.path("SecretAccessKey").asText("");
      String token = fields.path("SessionToken").asText(fields.path("Token").asText(""));
      String expiry = fields.path("Expiration").asText("");
      if (id.isBlank() || secret.isBlank()) {
        throw new IOException("its answer lacks AccessKeyId or SecretAccessKey");
      }
      if (fields.path("Version").asInt(1) != 1) {
        throw new IOException("the Version of its answer is not 1");
      }
      return new Grant(
          token.isEmpty()
              ? AwsBasicCredentials.create(id, secret)
              : AwsSessionCredentials.create(id, secret, token),
          expiry.isEmpty() ? Instant.MAX : parseTime(expiry));
    } catch (JsonProcessingException e) {
      throw new IOException("its answer is not JSON");
    } catch (DateTimeParseException e) {
      throw new IOException("the Expiration in its answer is not a time in the form of RFC 3339");
    }
  }

  /** The CLI also takes what Python and {@code date} print: a space for the T, or +0000. */
  private static Instant parseTime(String text) {
    return OffsetDateTime.parse(
            text.replace(' ', 'T').replaceFirst("([+-]\\d\\d)(\\d\\d)$", "$1:$2"))
        .toInstant();
  }
}
