package dev.once.core.s3;

import dev.once.core.objects.Deadline;
import dev.once.core.remote.Address;
import dev.once.core.s3.CredentialSource.Grant;
import dev.once.core.text.SmallFiles;
import dev.once.core.web.Proxies;
import dev.once.core.web.WebClient;
import dev.once.core.web.WebRequest;
import dev.once.core.web.WebResponse;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The role of a task in ECS or CodeBuild, or of a pod in EKS. */
final class ContainerCredentials {
  private static final String RELATIVE = "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI";
  private static final String FULL = "AWS_CONTAINER_CREDENTIALS_FULL_URI";

  /** The only hosts besides loopback that AWS's SDKs will send the token to without TLS. */
  private static final List<String> AGENTS =
      List.of("169.254.170.2", "169.254.170.23", "[fd00:ec2::23]");

  private static final int MAX_TOKEN_SIZE = 64 << 10;

  private ContainerCredentials() {}

  static boolean isOffered(AwsSettings settings) {
    return settings.variable(RELATIVE).or(() -> settings.variable(FULL)).isPresent();
  }

  static Grant fetch(AwsSettings settings, Duration timeout) throws IOException {
    String url =
        settings
            .variable(RELATIVE)
            .map(path -> "http://" + AGENTS.get(0) + path)
            .or(() -> settings.variable(FULL))
            .orElse("");
    if (Address.parse(url.split("\\?", 2)[0], "http", "https")
        .filter(
            address ->
                address.isSecure() || address.isLoopback() || AGENTS.contains(address.host()))
        .isEmpty()) {
      throw new IOException(
          FULL + " must be an https:// address, or one on loopback or of the container's agent");
    }
    Optional<String> tokenFile = settings.variable("AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE");
    String token =
        tokenFile.isPresent()
            ? SmallFiles.readText(settings.file(tokenFile.get()), MAX_TOKEN_SIZE).strip()
            : settings.variable("AWS_CONTAINER_AUTHORIZATION_TOKEN").orElse("");
    if (token.chars().anyMatch(Character::isISOControl)) {
      throw new IOException("its authorization token has a control character");
    }
    WebResponse response;
    try (WebClient web = new WebClient(Proxies.NONE, Tls.NONE)) {
      response =
          web.send(
              WebRequest.get(
                  URI.create(url), token.isEmpty() ? Map.of() : Map.of("Authorization", token)),
              new Deadline(timeout));
    } catch (IllegalArgumentException e) {
      throw new IOException("its address is malformed");
    }
    if (!response.isSuccess()) {
      throw response.toFailure("GET");
    }
    return JsonCredentials.parse(response.body().toByteArray());
  }
}
