package dev.once.core.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStore;
import dev.once.core.s3.MockAws.Answer;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.wire.Tls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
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

  private static final String MD5_OF_ABC = "kAFQmDzST7DWlj99KOF/cg==";
  private static final Answer STORED = new Answer(200, "", Map.of());

  @TempDir Path home;
  private MockAws aws;
  private final Map<String, String> variables = new HashMap<>();
  private final Map<String, String> headers = new HashMap<>();
  private final List<S3Storage> opened = new ArrayList<>();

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
    opened.forEach(S3Storage::close);
    aws.close();
  }

  private S3Storage storage() {
    S3Storage storage =
        new S3Storage(
            BucketAddress.parse("s3://bucket/a=b/").orElseThrow(),
            new AwsSettings("", "", headers, variables),
            Tls.NONE,
            TIMEOUT,
            () -> aws.now);
    opened.add(storage);
    return storage;
  }

  private ObjectStore store() {
    return new ObjectStore(storage(), TIMEOUT, 1);
  }

  private MockAws.Seen upload(S3Storage storage) throws IOException {
    storage.prepare();
    storage.put("0".repeat(64), ByteString.copyFromUtf8("abc"), new Deadline(TIMEOUT));
    return aws.toS3.get(aws.toS3.size() - 1);
  }

  /** Semicolons end its lines. */
  private void write(String file, String lines) throws IOException {
    Files.writeString(home.resolve(".aws/" + file), lines.replace(';', '\n'));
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
    Files.writeString(token, "second-jwt");
    aws.now = aws.now.plus(Duration.ofMinutes(56));
    assertThat(lookUp(lasting).authorization()).contains("=GRANTED2/");
    assertThat(aws.forCredentials.get(1).body()).contains("second-jwt");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "role_arn = cache;source_profile = b;[profile b];KEYS;role_arn = other;source_profile = b | | CONFIG cache",
        "role_arn = cache;source_profile = b;[profile b];role_arn = first;source_profile = c | [c];KEYS | FILE first, GRANTED1 cache",
        "role_arn = cache;source_profile = default | [default];KEYS | FILE cache",
        "role_arn = cache;source_profile = b;[profile b];role_arn = web;web_identity_token_file = ~/jwt | | nobody web, GRANTED1 cache",
      })
  void rolesAreChainedAsTheCliDoesIt(String config, String credentials, String calls)
      throws IOException {
    Files.writeString(home.resolve("jwt"), "jwt");
    write("config", "[default];duration_seconds = 900;" + config.replace("KEYS", keys("CONFIG")));
    write("credentials", credentials == null ? "" : credentials.replace("KEYS", keys("FILE")));
    // A profile's role beats these.
    variables.putAll(Map.of("AWS_WEB_IDENTITY_TOKEN_FILE", "~/jwt", "AWS_ROLE_ARN", "unused"));
    lookUp(store());
    assertThat(aws.forCredentials)
        .map(seen -> caller(seen) + " " + seen.body().replaceFirst(".*RoleArn=(\\w+).*", "$1"))
        .containsExactly(calls.split(", "));
    assertThat(aws.forCredentials)
        .last()
        .matches(seen -> seen.body().contains("DurationSeconds=900"));
  }

  private static String keys(String id) {
    return "aws_access_key_id = " + id + ";aws_secret_access_key = s";
  }

  private static String caller(MockAws.Seen request) {
    return request.authorization() == null ? "nobody" : request.authorization().split("[=/]", 3)[1];
  }

  /** One that counts its runs in its key, and writes to AWS's files as many do. */
  private String process() throws IOException {
    Files.writeString(
        home.resolve("keys"),
        """
        echo >> "$HOME/runs"; echo '# run' >> "$HOME/.aws/config"
        printf '{"Version": 1, "AccessKeyId": "RUN%s", "SecretAccessKey": "s", "Expiration": "TIME"}' $(wc -l < "$HOME/runs")
        """
            .replace("TIME", aws.now.plus(Duration.ofHours(1)).toString().replace("Z", "+0000")));
    return "credential_process = sh " + home.resolve("keys");
  }

  @Test
  void aProcessBeatsTheConfigFilesKeysAndRunsAgainOnlyWhenItsOwnExpire() throws IOException {
    write("config", "[default];" + keys("CONFIG") + ";aws_session_token = t;" + process() + ";");
    ObjectStore store = store();
    assertThat(List.of(caller(lookUp(store)), caller(lookUp(store)))).containsOnly("RUN1");
    aws.now = aws.now.plus(Duration.ofHours(1));
    assertThat(caller(lookUp(store))).isEqualTo("RUN2");
    write("credentials", "[default];" + keys("FILE"));
    assertThat(lookUp(store))
        .returns("FILE", S3StorageTest::caller)
        .returns(null, MockAws.Seen::sessionToken);
  }

  @Test
  void credentialsThatAreRefusedAreReplacedWithinTheRequest() throws IOException {
    write("config", "[default];" + process() + ";");
    S3Storage storage = storage();
    aws.s3 = request -> STORED;
    upload(storage);
    assertThat(caller(upload(storage))).isEqualTo("RUN1");
    aws.s3 =
        request -> caller(request).equals("RUN1") ? Answer.error(400, "ExpiredToken", "") : STORED;
    aws.now = aws.now.plus(Duration.ofMinutes(1));
    assertThat(caller(upload(storage))).isEqualTo("RUN2");
  }

  @Test
  void anInstancesRoleIsFoundLaterThoughAnyoneMayRead() throws IOException {
    variables.put("AWS_EC2_METADATA_SERVICE_ENDPOINT", aws.url);
    variables.remove("AWS_EC2_METADATA_DISABLED");
    aws.hasRole = false;
    aws.s3 =
        request -> request.authorization() == null ? Answer.error(403, "AccessDenied", "") : STORED;
    S3Storage storage = storage();
    assertThatThrownBy(() -> upload(storage))
        .hasMessageStartingWith("no AWS credentials were found");
    aws.hasRole = true;
    aws.now = aws.now.plus(Duration.ofMinutes(1));
    assertThat(upload(storage).sessionToken()).isEqualTo("granted-token");
    assertThat(aws.forCredentials)
        .last()
        .matches(seen -> seen.headers().containsKey("x-aws-ec2-metadata-token"));
  }

  @Test
  void aTokenFileMayAppearLater() throws IOException {
    variables.putAll(Map.of("AWS_WEB_IDENTITY_TOKEN_FILE", "~/jwt", "AWS_ROLE_ARN", ROLE));
    ObjectStore store = store();
    assertThatThrownBy(store::probe).hasMessageContaining("jwt: No such file");
    Files.writeString(home.resolve("jwt"), "jwt");
    assertThat(caller(lookUp(store))).isEqualTo("GRANTED1");
  }

  @ParameterizedTest
  @CsvSource({
    "x-amz-server-side-encryption, false, true",
    "x-amz-server-side-encryption-aws-kms-key-id, false, true",
    "x-amz-storage-class, false, true",
    "x-goog-encryption-kms-key-name, false, true",
    "x-amz-server-side-encryption-customer-key, true, true",
    "x-goog-encryption-key, true, true",
    "x-amz-request-payer, true, true",
    "x-gateway-key, true, false",
  })
  void aHeaderGoesWithTheRequestsThatTakeIt(String name, boolean isForReads, boolean isSigned)
      throws IOException {
    useKeys();
    headers.put(name, "YWJj");
    assertThat(lookUp(store()).headers().containsKey(name)).isEqualTo(isForReads);
    aws.s3 = request -> STORED;
    MockAws.Seen put = upload(storage());
    assertThat(put.headers().get(name)).containsExactly("YWJj");
    assertThat(put.authorization().contains(name)).isEqualTo(isSigned);
    assertThat(put.headers().get("Content-MD5")).containsExactly(MD5_OF_ABC);
  }

  @Test
  void aCustomersKeyGetsItsDigestAndIsNeverQuoted() throws IOException {
    String prefix = "x-amz-server-side-encryption-customer-";
    headers.put(prefix + "key", "YWJj");
    assertThat(lookUp(store()).headers())
        .returns(MD5_OF_ABC, sent -> sent.get(prefix + "key-md5").get(0))
        .returns("AES256", sent -> sent.get(prefix + "algorithm").get(0));
    headers.put(prefix + "key", "hunter22");
    aws.s3 = request -> Answer.error(400, "InvalidArgument", "hunter22");
    assertThat(failure()).hasMessage("InvalidArgument (HTTP 400): (hidden)");
  }

  @Test
  void anArchivedObjectIsAMiss() throws IOException {
    aws.s3 = request -> Answer.error(403, "InvalidObjectState", "");
    assertThat(store().get(List.of(Key.of(new byte[Key.SIZE])))).isEmpty();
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
        "[profile ci];hunter2 | .aws/config: line 2 is not NAME = VALUE",
        "hunter2 = 1 | .aws/config: line 1 comes before any [section]",
        "[profile ci];role_arn = r;source_profile = ci;mfa_serial = m | needs an MFA code",
        "[profile ci];role_arn = r;source_profile = ci;credential_source = Environment | has both",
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
    "400, ExpiredRequest, CLOCK, 1",
    "401, Unauthorized, UNAUTHENTICATED, 1",
    "429, TooManyRequests, TRANSIENT, 3",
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
