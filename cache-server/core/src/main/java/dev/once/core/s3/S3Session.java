package dev.once.core.s3;

import com.google.common.collect.Comparators;
import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.web.Proxies;
import dev.once.core.web.WebClient;
import dev.once.core.web.WebRequest;
import dev.once.core.web.WebResponse;
import dev.once.core.wire.Secrets;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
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

  /** One each for the region, the time and the credentials. */
  private static final int MAX_CORRECTIONS = 3;

  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(1);

  final AwsConfiguration configuration;
  final BucketHeaders headers;
  final WebClient web;

  private final String bucket;
  private final CredentialChain chain;
  private final InstantSource clock;
  private final AwsV4HttpSigner signer = AwsV4HttpSigner.create();
  private volatile Optional<CredentialSource> source;
  private volatile BucketLocation location;
  private volatile Duration clockCorrection = Duration.ZERO;

  /** Credentials that are missing or refused are looked for again, but ever less often. */
  private Duration pause = Duration.ofSeconds(2);

  private Instant lastSearch;

  S3Session(
      String bucket,
      AwsSettings settings,
      CredentialProcesses processes,
      Tls tls,
      Duration timeout,
      InstantSource clock)
      throws StoreException {
    this.bucket = bucket;
    this.clock = clock;
    lastSearch = clock.instant();
    configuration = new AwsConfiguration(settings);
    headers = new BucketHeaders(settings.headers());
    location = BucketLocation.of(bucket, configuration.region(), configuration);
    Optional<Path> authority =
        tls.authority().or(() -> configuration.value("ca_bundle").map(settings::file));
    web =
        new WebClient(
            new Proxies(settings.variables()), new Tls(tls.certificate(), tls.key(), authority));
    web.prepare(location.root());
    chain = new CredentialChain(configuration, processes, web, timeout, clock);
    source = chain.find();
  }

  BucketLocation location() {
    return location;
  }

  Optional<CredentialSource> source() {
    return source;
  }

  /** Whether it has no credentials only because the instance's metadata did not answer. */
  boolean mayFindCredentialsLater() {
    return source.isEmpty() && chain.mayAskInstance();
  }

  Optional<AwsCredentials> credentials() throws StoreException {
    Optional<CredentialSource> current = source;
    return current.isEmpty() ? Optional.empty() : Optional.of(current.get().resolve());
  }

  /**
   * A PUT if there is a body. It is sent again if the answer corrects the region or the time, or if
   * it is refused and there are other credentials by now. An error's text has none of our secrets.
   */
  WebResponse send(String key, Optional<ByteString> body, Deadline deadline) throws IOException {
    for (int corrections = 0; ; corrections++) {
      BucketLocation current = location;
      Duration correction = clockCorrection;
      Optional<AwsCredentials> shown = credentials();
      URI uri = current.root().resolve(SdkHttpUtils.urlEncodeIgnoreSlashes(key));
      Map<String, String> all = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      all.putAll(headers.unsigned());
      all.putAll(
          shown.isPresent()
              ? sign(uri, body, shown.get(), current.region(), correction)
              : headers.toSign(body));
      WebResponse response = web.send(WebRequest.of(uri, all, body), deadline);
      if (response.isSuccess()) {
        return response;
      }
      S3Error error = new S3Error(response);
      if (response.status() == 404
          || corrections == MAX_CORRECTIONS
          || !(corrects(error, current, correction) || findsOthers(error, shown, deadline))) {
        return withoutSecrets(response, shown);
      }
    }
  }

  private boolean corrects(S3Error error, BucketLocation asked, Duration correction)
      throws StoreException {
    Optional<String> region = error.region().filter(named -> !named.equals(asked.region()));
    Optional<Duration> lead =
        error
            .response()
            .clockLead()
            .filter(time -> time.minus(correction).abs().compareTo(NOTABLE_SKEW) > 0);
    if (region.isPresent()) {
      location = BucketLocation.of(bucket, region.get(), configuration);
    } else if (lead.isPresent() && error.response().status() < 500) {
      clockCorrection = lead.get();
    } else {
      return false;
    }
    return true;
  }

  private boolean findsOthers(S3Error error, Optional<AwsCredentials> refused, Deadline deadline)
      throws StoreException {
    if (error.kind() != Kind.UNAUTHENTICATED
        && (refused.isPresent() || error.kind() != Kind.FORBIDDEN)) {
      return false;
    }
    deadline.extend();
    if (credentials().equals(refused) && isTimeToSearch()) {
      if (source.isPresent()) {
        source.get().forget();
      } else {
        source = chain.find();
      }
    }
    return !credentials().equals(refused);
  }

  private synchronized boolean isTimeToSearch() {
    Instant now = clock.instant();
    if (Duration.between(lastSearch, now).abs().compareTo(pause) < 0) {
      return false;
    }
    lastSearch = now;
    pause = Comparators.min(pause.multipliedBy(2), LONGEST_PAUSE);
    return true;
  }

  /** A complaint about a signature quotes the request. */
  private WebResponse withoutSecrets(WebResponse response, Optional<AwsCredentials> shown) {
    List<String> secrets = new ArrayList<>(headers.secrets());
    shown.map(CredentialSource::secretsOf).ifPresent(secrets::addAll);
    return new WebResponse(
        response.status(),
        response.headers(),
        ByteString.copyFromUtf8(Secrets.hide(response.body().toStringUtf8(), secrets)),
        response.arrival());
  }

  private Map<String, String> sign(
      URI uri,
      Optional<ByteString> body,
      AwsCredentials credentials,
      String region,
      Duration correction)
      throws IOException {
    SdkHttpRequest.Builder head =
        SdkHttpRequest.builder()
            .method(body.isPresent() ? SdkHttpMethod.PUT : SdkHttpMethod.GET)
            .protocol(uri.getScheme())
            // URI finds no host in a name with an underscore.
            .host(uri.toURL().getHost())
            .port(uri.toURL().getPort())
            .encodedPath(uri.getRawPath());
    headers.toSign(body).forEach(head::putHeader);
    SignRequest.Builder<AwsCredentials> request =
        SignRequest.builder(credentials)
            .request(head.build())
            .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
            .putProperty(AwsV4HttpSigner.REGION_NAME, region)
            .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
            .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false)
            .putProperty(HttpSigner.SIGNING_CLOCK, Clock.offset(Clock.systemUTC(), correction));
    body.ifPresent(content -> request.payload(content::newInput));
    Map<String, String> signed = SdkTransport.headersOf(signer.sign(request.build()).request());
    if (signed.values().stream().flatMapToInt(String::chars).anyMatch(Character::isISOControl)) {
      throw new StoreException(Kind.UNAUTHENTICATED, "the credentials have a control character");
    }
    return signed;
  }
}
