package dev.once.core.s3;

import com.google.common.net.UrlEscapers;
import com.google.common.primitives.Ints;
import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.remote.Address;
import dev.once.core.s3.CredentialSource.Grant;
import dev.once.core.store.StoreException;
import dev.once.core.web.Proxies;
import dev.once.core.web.WebClient;
import dev.once.core.web.WebRequest;
import dev.once.core.web.WebResponse;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/**
 * The role of an EC2 instance. The SDK's provider has a cache and connections of its own, which
 * cannot be emptied or closed.
 */
final class InstanceCredentials {
  private static final String ROLES = "latest/meta-data/iam/security-credentials/";

  private final Address service;
  private final Duration timeout;
  private final boolean needsToken;

  InstanceCredentials(AwsConfiguration configuration) throws StoreException {
    boolean overIpv6 =
        configuration
            .value("ec2_metadata_service_endpoint_mode")
            .filter("IPv6"::equalsIgnoreCase)
            .isPresent();
    service =
        Address.parseEndpoint(
                configuration
                    .value("ec2_metadata_service_endpoint")
                    .orElse(overIpv6 ? "http://[fd00:ec2::254]" : "http://169.254.169.254"))
            .orElseThrow(
                () ->
                    new StoreException(
                        StoreException.Kind.NO_CREDENTIALS,
                        "AWS_EC2_METADATA_SERVICE_ENDPOINT, or the profile's, must be http://HOST[:PORT]"));
    timeout =
        Duration.ofSeconds(
            configuration
                .value("metadata_service_timeout")
                .map(Ints::tryParse)
                .filter(seconds -> seconds > 0)
                .orElse(1));
    needsToken = configuration.isOn("ec2_metadata_v1_disabled");
  }

  Grant fetch() throws IOException {
    try (WebClient web = new WebClient(Proxies.NONE, Tls.NONE)) {
      Map<String, String> headers = openSession(web);
      String role = ask(web, WebRequest.get(service.resolve(ROLES), headers)).toStringUtf8();
      String path = ROLES + UrlEscapers.urlPathSegmentEscaper().escape(role.strip());
      return JsonCredentials.parse(
          ask(web, WebRequest.get(service.resolve(path), headers)).toByteArray());
    }
  }

  /** The token is often lost on its way into a container, and the older protocol needs none. */
  private Map<String, String> openSession(WebClient web) throws IOException {
    try {
      ByteString token =
          ask(
              web,
              WebRequest.of(
                  service.resolve("latest/api/token"),
                  Map.of("x-aws-ec2-metadata-token-ttl-seconds", "60"),
                  Optional.of(ByteString.EMPTY)));
      return Map.of("x-aws-ec2-metadata-token", token.toStringUtf8().strip());
    } catch (IOException e) {
      if (needsToken) {
        throw e;
      }
      return Map.of();
    }
  }

  private ByteString ask(WebClient web, WebRequest request) throws IOException {
    WebResponse response = web.send(request, new Deadline(timeout));
    if (!response.isSuccess()) {
      throw response.toFailure(request.method());
    }
    return response.body();
  }
}
