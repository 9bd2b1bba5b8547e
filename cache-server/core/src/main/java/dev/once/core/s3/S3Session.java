package dev.once.core.s3;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.store.StoreException;
import dev.once.core.web.Proxies;
import dev.once.core.web.WebClient;
import dev.once.core.web.WebResponse;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;
import software.amazon.awssdk.utils.http.SdkHttpUtils;

/** Signs and sends a bucket's requests, by one reading of AWS's variables and files. */
final class S3Session {
  /** Within this, a refusal has some other cause than the clock. S3 allows fifteen minutes. */
  private static final Duration NOTABLE_SKEW = Duration.ofMinutes(4);

  final AwsConfiguration configuration;
  final Optional<CredentialSource> source;

  /** Whether it has no credentials only because the instance's metadata did not answer. */
  final boolean mayFindCredentialsLater;

  private final String bucket;
  private final WebClient web;
  private final AwsV4HttpSigner signer = AwsV4HttpSigner.create();
  private volatile BucketLocation location;
  private volatile Duration clockCorrection = Duration.ZERO;

  S3Session(String bucket, AwsSettings settings, Tls tls, Duration timeout) throws StoreException {
    this.bucket = bucket;
    configuration = new AwsConfiguration(settings);
    location = BucketLocation.of(bucket, configuration.region(), configuration);
    Optional<Path> authority =
        tls.authority().or(() -> configuration.value("ca_bundle").map(settings::file));
    web =
        new WebClient(
            new Proxies(settings.variables()), new Tls(tls.certificate(), tls.key(), authority));
    web.prepare(location.root());
    CredentialChain chain = new CredentialChain(configuration, web, timeout);
    source = chain.find();
    mayFindCredentialsLater = source.isEmpty() && chain.mayAskInstance();
  }

  BucketLocation location() {
    return location;
  }

  Optional<AwsCredentials> credentials() throws StoreException {
    return source.isEmpty() ? Optional.empty() : Optional.of(source.get().resolve());
  }

  /** A PUT if there is a body. It is sent again if the answer corrects the region or the time. */
  WebResponse send(String key, Optional<ByteString> body, Deadline deadline) throws IOException {
    for (int corrections = 0; ; corrections++) {
      BucketLocation current = location;
      Duration correction = clockCorrection;
      URI uri = current.root().resolve(SdkHttpUtils.urlEncodeIgnoreSlashes(key));
      WebResponse response =
          web.send(uri, sign(uri, body, current.region(), correction), body, deadline);
      if (response.isSuccess() || response.status() == 404 || corrections == 2) {
        return response;
      }
      Optional<String> region =
          new S3Error(response).region().filter(named -> !named.equals(current.region()));
      Optional<Duration> lead =
          response
              .clockLead()
              .filter(time -> time.minus(correction).abs().compareTo(NOTABLE_SKEW) > 0);
      if (region.isPresent()) {
        location = BucketLocation.of(bucket, region.get(), configuration);
      } else if (lead.isPresent() && response.status() < 500) {
        clockCorrection = lead.get();
      } else {
        return response;
      }
    }
  }

  private Map<String, String> sign(
      URI uri, Optional<ByteString> body, String region, Duration correction) throws IOException {
    Optional<AwsCredentials> credentials = credentials();
    if (credentials.isEmpty()) {
      return Map.of();
    }
    SignRequest.Builder<AwsCredentials> request =
        SignRequest.builder(credentials.get())
            .request(
                SdkHttpRequest.builder()
                    .method(body.isPresent() ? SdkHttpMethod.PUT : SdkHttpMethod.GET)
                    .protocol(uri.getScheme())
                    // URI finds no host in a name with an underscore.
                    .host(uri.toURL().getHost())
                    .port(uri.toURL().getPort())
                    .encodedPath(uri.getRawPath())
                    .build())
            .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
            .putProperty(AwsV4HttpSigner.REGION_NAME, region)
            .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
            .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false)
            .putProperty(HttpSigner.SIGNING_CLOCK, Clock.offset(Clock.systemUTC(), correction));
    body.ifPresent(content -> request.payload(content::newInput));
    Map<String, String> headers = new HashMap<>();
    signer
        .sign(request.build())
        .request()
        .forEachHeader((name, values) -> headers.put(name, values.get(0)));
    if (headers.values().stream().flatMapToInt(String::chars).anyMatch(Character::isISOControl)) {
      throw new StoreException(
          StoreException.Kind.UNAUTHENTICATED, "the credentials have a control character");
    }
    return headers;
  }
}
