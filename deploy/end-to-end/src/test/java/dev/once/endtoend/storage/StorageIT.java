package dev.once.endtoend.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Certificates;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.endtoend.harness.WebServer;
import dev.once.tools.process.Await;
import dev.once.tools.process.Child;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.Relay;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Agents with a remote that is no Once server. One agent serves them all, each with its own
 * settings.
 */
class StorageIT {
  private static final String SECRET = "hunter2-secret";

  /** One that compresses to more than an object holds, one with a warning, and a plain one. */
  private static final String BUILD = "for u in big warns plain; do $L gcc -Wall -c $u.c; done";

  @RegisterExtension static final Machine machine = new Machine();

  private static WebServer nginx;
  private static Server reapi;
  private static String reapiToken;

  @BeforeAll
  static void start() throws IOException {
    machine.environment.put("AWS_EC2_METADATA_DISABLED", "true");
    machine.write("big.c", "__asm__(\".incbin \\\"noise\\\"\");\n");
    machine.write("warns.c", "static int unused;\n");
    machine.write("plain.c", "int plain;\n");
    machine.write("users", "me:{PLAIN}" + SECRET + "\n");
    machine.succeed("head -c 5500000 /dev/urandom > noise; " + BUILD + "; mkdir bare; mv *.o bare");
    nginx =
        WebServer.start(
            machine,
            """
            location /basic/ { auth_basic cache; auth_basic_user_file users; }
            location /bearer/ { if ($http_authorization != "Bearer %s") { return 401; } }
            location /bazel/ { if ($uri !~ "/ac/[0-9a-f]{64}$") { return 400; } }
            location /small/ { client_max_body_size 1m; }
            location /readonly/ { limit_except GET { deny all; } }
            location /nodav/ { dav_methods off; }
            location /portal/ { return 200 '<html>Sign in</html>'; }
            location /busy/ { add_header Retry-After 60 always; return 429; }
            location /trickle/ { limit_rate 20; }
            %s
            """
                .formatted(SECRET, WebServer.BUCKET));
    reapiToken = machine.addToken("--role write ci");
    reapi = new Server(machine, "--tokens tokens");
  }

  @AfterAll
  static void stop() {
    nginx.close();
    reapi.close();
  }

  /** Exports the variables, in which $WEB, $HOST and $REAPI are the servers' addresses. */
  private static String with(String variables) {
    return "WEB=%s HOST=127.0.0.1:%d REAPI=reapi://127.0.0.1:%d SECRET=%s KEY=%s L=once; export %s; "
        .formatted(nginx.url, nginx.port, reapi.port(), SECRET, reapiToken, variables);
  }

  private static void buildAfresh(String variables) {
    machine.succeed(
        with(variables)
            + "once clear; once stats --zero; rm -f *.o; "
            + BUILD
            + "; for o in *.o; do cmp $o bare/$o; done");
  }

  private static void assertShares(String variables) {
    buildAfresh(variables);
    assertThat(machine.run("once flush").err()).isEmpty();
    assertThat(machine.count("uploads")).as(machine::log).isEqualTo(3);
    buildAfresh(variables);
    assertThat(machine.count("remote_hits")).as(machine::log).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ONCE_REMOTE=http://me:$SECRET@$HOST/basic",
        "ONCE_REMOTE=$WEB/bearer/ ONCE_TOKEN=$SECRET",
        "ONCE_REMOTE=$WEB/bazel",
        "ONCE_REMOTE=s3://bucket/a ONCE_S3_ENDPOINT=$WEB AWS_ACCESS_KEY_ID=id AWS_SECRET_ACCESS_KEY=$SECRET",
        "ONCE_REMOTE=$REAPI/main ONCE_REMOTE_HEADERS=\"Authorization=Bearer $KEY\"",
      })
  void resultsOfEverySizeAreShared(String variables) {
    assertShares(variables);
    assertThat(
            machine.succeed(with(variables) + "once doctor gcc; once config; once explain plain.c"))
        .contains("it takes uploads")
        .doesNotContain("warning", SECRET, reapiToken);
  }

  @Test
  void goesThroughAProxyWithAPasswordAndChecksTheCertificate() throws IOException {
    Certificates.make(machine, "authority", "web");
    int port = EtcdProcess.freePort();
    machine.write(
        "proxy.conf", "Listen 127.0.0.1\nPort %d\nBasicAuth me %s\n".formatted(port, SECRET));
    try (WebServer secure =
            WebServer.start(machine, "ssl_certificate web.pem; ssl_certificate_key web.key;");
        Child proxy =
            new Child(
                machine.builder(machine.home, "exec tinyproxy -d -c proxy.conf > proxy.log"))) {
      Await.until("the proxy " + proxy.pid() + " listens", () -> Child.listens(port));
      String remote = "ONCE_REMOTE=https://127.0.0.1:" + secure.port + "/tls ";
      String trusting = remote + "ONCE_TLS_CA=authority.pem ";
      assertShares(trusting + "HTTPS_PROXY=http://me:$SECRET@127.0.0.1:" + port);
      assertShares("ONCE_REMOTE=$WEB/proxied http_proxy=me:$SECRET@127.0.0.1:" + port);
      machine.await(
          "grep -q 'CONNECT 127.0.0.1' proxy.log && grep -q 'PUT http://127.0.0.1' proxy.log");
      assertDoctorSays(trusting + "https_proxy=me:wrong@127.0.0.1:" + port, "problem  proxy");
      assertDoctorSays(remote, "Set ONCE_TLS_CA");
      assertDoctorSays(trusting.replace("127.0.0.1", "localhost"), "Use the host name");
    }
  }

  @Test
  void aDamagedObjectIsAMissAndIsReplaced() {
    assertShares("ONCE_REMOTE=$WEB/damaged");
    machine.succeed(
        "for f in www/damaged/*; do printf XX | dd of=$f bs=1 seek=$(($(stat -c%s $f) / 2)) conv=notrunc; done");
    assertShares("ONCE_REMOTE=$WEB/damaged");
  }

  /** With an agent of its own, so that no other test's flush waits for these uploads. */
  @Test
  void onlyTheFirstCompileAsksARemoteThatIsAbsentSilentSlowOrThrottling() throws IOException {
    try (Machine other = new Machine();
        ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
      other.environment.putAll(
          Map.of("ONCE_REMOTE_TIMEOUT", "300ms", "AWS_EC2_METADATA_DISABLED", "true"));
      String dead = "127.0.0.1:" + silent.getLocalPort();
      int unit = 0;
      for (String variables :
          List.of(
              "ONCE_REMOTE=http://127.0.0.1:" + EtcdProcess.freePort(),
              "ONCE_REMOTE=http://" + dead,
              "ONCE_REMOTE=reapi://" + dead,
              "ONCE_REMOTE=s3://bucket AWS_ACCESS_KEY_ID=id AWS_SECRET_ACCESS_KEY=secret AWS_ENDPOINT_URL=http://"
                  + dead,
              "ONCE_REMOTE=$WEB/trickle",
              "ONCE_REMOTE=$WEB/busy")) {
        other.succeed(
            with(variables)
                + "once stats --zero; for n in 1 2 3; do echo \"int v%d_$n;\" > u.c; once gcc -c u.c; done"
                    .formatted(unit++));
        assertThat(other.count("misses")).isEqualTo(3);
        assertThat(other.count("remote_errors")).as(other::log).isOne();
      }
    }
  }

  @Test
  void uploadsWaitForTheRemotesReturn() throws IOException {
    try (Relay relay = new Relay(nginx.port, Duration.ZERO)) {
      String variables =
          "ONCE_REMOTE_TIMEOUT=2s ONCE_REMOTE=http://127.0.0.1:" + relay.port() + "/later";
      relay.setCut(true);
      buildAfresh(variables);
      assertThat(machine.count("uploads")).isZero();
      relay.setCut(false);
      machine.await("once flush; once stats --json | grep -q '\"uploads\" : 3'");
    }
  }

  @Test
  void aRefusalIsCountedAndQuotesNoSecret() {
    for (String variables :
        List.of(
            "ONCE_REMOTE=http://you:$SECRET@$HOST/basic",
            "ONCE_REMOTE=$REAPI ONCE_TOKEN=$SECRET")) {
      buildAfresh(variables);
      assertThat(machine.run("once flush").err())
          .contains("3 results are not uploaded")
          .doesNotContain(SECRET);
      assertThat(machine.count("remote_refusals")).isPositive();
      assertThat(
              machine.succeed(with(variables) + "once stats; once explain plain.c") + machine.log())
          .doesNotContain(SECRET);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ONCE_REMOTE=$WEB/bearer ONCE_TOKEN=other-$SECRET | the credentials are wrong or missing",
        "ONCE_REMOTE=$WEB/nodav | HTTP 405",
        "ONCE_REMOTE=$WEB/portal | is not one of Once's",
        "ONCE_REMOTE=$WEB/small | client_max_body_size",
        "ONCE_REMOTE=$WEB/readonly | Set ONCE_REMOTE_READ_ONLY=true",
        "ONCE_REMOTE=https://$HOST | That port has no TLS",
        "ONCE_REMOTE=$WEB/a ONCE_NAMESPACE=team | ONCE_NAMESPACE is ignored",
        "ONCE_REMOTE=s3://other AWS_ENDPOINT_URL=$WEB | not in S3's form",
        "ONCE_REMOTE=s3://bucket AWS_ENDPOINT_URL=$WEB AWS_ACCESS_KEY_ID=id | AWS_SECRET_ACCESS_KEY is not set",
        "ONCE_REMOTE=$REAPI ONCE_TOKEN=$SECRET | UNAUTHENTICATED",
        "ONCE_REMOTE=reapi://$HOST | problem  remote",
      })
  void doctorNamesTheFault(String variables, String finding) {
    assertDoctorSays(variables, finding);
  }

  private static void assertDoctorSays(String variables, String finding) {
    assertThat(machine.run(with(variables) + "once doctor gcc").out())
        .contains(finding)
        .doesNotContain(SECRET);
  }

  @Test
  void aWrongClockIsCorrectedForAndNamed() throws IOException {
    try (SkewedBucket bucket = new SkewedBucket(Duration.ofHours(1))) {
      assertThat(
              machine
                  .run(
                      with(
                              "ONCE_REMOTE=s3://bucket ONCE_REMOTE_READ_ONLY=1 AWS_ACCESS_KEY_ID=id AWS_SECRET_ACCESS_KEY=secret")
                          + "AWS_ENDPOINT_URL="
                          + bucket.url
                          + " once doctor gcc")
                  .out())
          .contains(
              "s3://bucket answers",
              "problem  clock     this machine's clock is 60 minutes behind");
    }
  }

  @Test
  void aSecretInAnOptionReachesNoRecord() {
    String variables =
        "ONCE_REMOTE=s3://bucket AWS_ENDPOINT_URL=$WEB AWS_ACCESS_KEY_ID=id AWS_SECRET_ACCESS_KEY=$SECRET";
    assertThat(
            machine.succeed(
                with(variables)
                    + "echo 'int s = sizeof K;' > s.c; once gcc -DK=1 -c s.c; once gcc \"-DK=\\\"$SECRET\\\"\" -c s.c; once explain s.c"))
        .contains("(hidden)")
        .doesNotContain(SECRET);
  }

  @Test
  void commandsForAOnceServerSayThatThisIsNone() {
    assertThat(machine.run(with("ONCE_REMOTE=$WEB") + "once purge --scope a").err())
        .contains("needs a Once server");
  }
}
