package dev.once.core.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.objects.ObjectStore;
import dev.once.core.s3.MockAws.Answer;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Against a mock, which checks no signature. {@code RealStorage} has services that do. */
class S3StorageTest {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final String ROLE = "arn:aws:iam::123456789012:role/ci";

  @TempDir Path home;
  private MockAws aws;
  private final Map<String, String> variables = new HashMap<>();

  @BeforeEach
  void start() throws IOException {
    aws = new MockAws();
    variables.putAll(
        Map.of(
            "HOME",
            home.toString(),
            "AWS_ENDPOINT_URL",
            aws.url,
            "AWS_EC2_METADATA_DISABLED",
            "true"));
    Files.createDirectory(home.resolve(".aws"));
  }

  @AfterEach
  void stop() {
    aws.close();
  }

  private ObjectStore store() {
    return new ObjectStore(
        new S3Storage(
            BucketAddress.parse("s3://bucket/a=b/").orElseThrow(),
            new AwsSettings("", "", variables),
            Tls.NONE,
            TIMEOUT),
        TIMEOUT,
        1);
  }

  private MockAws.Seen lookUp(ObjectStore store) throws IOException {
    store.probe();
    return aws.toS3.get(aws.toS3.size() - 1);
  }

  private StoreException failure() {
    return catchThrowableOfType(StoreException.class, store()::probe);
  }

  private void useKeys() {
    variables.putAll(
        Map.of(
            "AWS_ACCESS_KEY_ID",
            "FROMENV",
            "AWS_SECRET_ACCESS_KEY",
            "secret-key",
            "AWS_SESSION_TOKEN",
            "session-token"));
  }

  @Test
  void variablesBeatTheProfileWhichIsReadAgainWhenItChanges() throws IOException {
    String profile = "\ufeff[ci]\r\naws_access_key_id = %s\r\naws_secret_access_key = s\r\n";
    Files.writeString(home.resolve(".aws/credentials"), profile.formatted("FIRST"));
    Files.writeString(home.resolve(".aws/config"), "[profile ci]\nregion = eu-north-1\n");
    variables.put("AWS_PROFILE", "ci");
    ObjectStore store = store();
    assertThat(lookUp(store).authorization()).contains("=FIRST/", "/eu-north-1/s3/");
    assertThat(lookUp(store).path()).matches("/bucket/a%3Db/(..)/\\1[0-9a-f]{62}");
    Files.writeString(home.resolve(".aws/credentials"), profile.formatted("RENEWED"));
    assertThat(lookUp(store).authorization()).contains("=RENEWED/");
    useKeys();
    assertThat(lookUp(store()))
        .returns("session-token", MockAws.Seen::sessionToken)
        .satisfies(seen -> assertThat(seen.authorization()).contains("=FROMENV/"));
  }

  @Test
  void aWebIdentityIsExchangedOnceAndAgainBeforeItExpires() throws IOException {
    Path token = Files.writeString(home.resolve("token"), "first-jwt\n");
    variables.putAll(Map.of("AWS_WEB_IDENTITY_TOKEN_FILE", token.toString(), "AWS_ROLE_ARN", ROLE));
    ObjectStore lasting = store();
    lookUp(lasting);
    assertThat(lookUp(lasting).sessionToken()).isEqualTo("granted-token");
    assertThat(aws.forCredentials)
        .singleElement()
        .extracting(MockAws.Seen::body)
        .asString()
        .contains("WebIdentityToken=first-jwt", ROLE);
    aws.life = Duration.ofMillis(200);
    ObjectStore brief = store();
    lookUp(brief);
    Files.writeString(token, "second-jwt");
    for (int tries = 0;
        tries < 600
            && aws.forCredentials.stream().noneMatch(seen -> seen.body().contains("second-jwt"));
        tries++) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(50));
      lookUp(brief);
    }
    assertThat(aws.forCredentials).anyMatch(seen -> seen.body().contains("second-jwt"));
    assertThat(lookUp(brief).authorization()).doesNotContain("=GRANTED2/");
  }

  @Test
  void aRoleIsAssumedWithWhatAProcessPrints() throws IOException {
    Files.writeString(
        home.resolve("keys"),
        "{\"Version\": 1, \"AccessKeyId\": \"PRINTED\", \"SecretAccessKey\": \"s\"}");
    Files.writeString(
        home.resolve(".aws/config"),
        "[default]\nrole_arn = "
            + ROLE
            + "\nsource_profile = base\n[profile base]\ncredential_process = /bin/cat \"$HOME/keys\"\n");
    assertThat(lookUp(store()).authorization()).contains("=GRANTED1/");
    assertThat(aws.forCredentials.get(0).authorization()).contains("=PRINTED/", "/sts/");
  }

  @Test
  void aContainerHasItsRole() throws IOException {
    variables.putAll(
        Map.of(
            "AWS_CONTAINER_CREDENTIALS_FULL_URI",
            aws.url + "/role?id=1",
            "AWS_CONTAINER_AUTHORIZATION_TOKEN",
            "pod"));
    assertThat(lookUp(store()).sessionToken()).isEqualTo("granted-token");
    assertThat(aws.forCredentials.get(0).authorization()).isEqualTo("pod");
  }

  @Test
  void anInstanceIsAskedOnlyIfThatIsAllowed() throws IOException {
    variables.put("AWS_EC2_METADATA_SERVICE_ENDPOINT", aws.url);
    assertThat(lookUp(store()).authorization()).isNull();
    assertThat(aws.forCredentials).isEmpty();
    variables.remove("AWS_EC2_METADATA_DISABLED");
    assertThat(lookUp(store()).sessionToken()).isEqualTo("granted-token");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "[profile other] | the profile ci is in neither",
        "[profile ci];aws_access_key_id = a | has no aws_secret_access_key",
        "[profile ci];sso_session = work | export-credentials",
        "[profile ci];role_arn = r;source_profile = b;[profile b];role_arn = r;source_profile = ci | its own source_profile",
        "[profile ci];credential_process = echo hunter2 | its answer is not JSON",
        "[profile ci];hunter2 | .aws/config: Expected an '=' sign",
      })
  void aBadProfileIsNamed(String lines, String message) throws IOException {
    Files.writeString(home.resolve(".aws/config"), lines.replace(';', '\n'));
    variables.put("AWS_PROFILE", "ci");
    assertThat(failure()).hasMessageContaining(message).hasMessageNotContaining("hunter2");
  }

  @ParameterizedTest
  @CsvSource({
    "404, NoSuchBucket, BUCKET, 1",
    "403, SignatureDoesNotMatch, UNAUTHENTICATED, 1",
    "400, ExpiredToken, UNAUTHENTICATED, 1",
    "403, AccessDenied, FORBIDDEN, 1",
    "403, RequestTimeTooSkewed, CLOCK, 1",
    "503, SlowDown, TRANSIENT, 3",
    "400, RequestTimeout, TRANSIENT, 3",
    "500, InternalError, TRANSIENT, 3",
  })
  void errorsAreToldApartAndQuoteNoSecret(int status, String code, Kind kind, int requests) {
    useKeys();
    aws.s3 = request -> Answer.error(status, code, "for " + request.sessionToken());
    assertThat(failure())
        .hasMessageContaining(code)
        .hasMessageNotContaining("session-token")
        .returns(kind, StoreException::kind);
    assertThat(aws.toS3).hasSize(requests);
  }

  @Test
  void theBucketsRegionIsLearntFromItsRedirect() throws IOException {
    useKeys();
    aws.s3 =
        request ->
            request.authorization().contains("/eu-west-3/")
                ? MockAws.NO_SUCH_KEY
                : new Answer(301, "<Error/>", Map.of("x-amz-bucket-region", "eu-west-3"));
    ObjectStore store = store();
    store.probe();
    store.probe();
    assertThat(aws.toS3).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource({
    "b-1, eu-west-1, AWS_NOTHING, https://b-1.s3.eu-west-1.amazonaws.com",
    "b.1, us-east-1, AWS_NOTHING, https://s3.us-east-1.amazonaws.com/b.1",
    "b-1, cn-north-1, AWS_NOTHING, https://b-1.s3.cn-north-1.amazonaws.com.cn",
    "b-1, us-gov-west-1, AWS_USE_FIPS_ENDPOINT, https://b-1.s3-fips.us-gov-west-1.amazonaws.com",
    "b-1, us-east-2, AWS_USE_DUALSTACK_ENDPOINT, https://b-1.s3.dualstack.us-east-2.amazonaws.com",
  })
  void amazonsAddressesAreWorkedOutWithoutAsking(
      String bucket, String region, String on, String root) throws IOException {
    AwsSettings settings = new AwsSettings("", "", Map.of("HOME", home.toString(), on, "true"));
    assertThat(BucketLocation.of(bucket, region, new AwsConfiguration(settings)).root())
        .hasToString(root);
  }
}
