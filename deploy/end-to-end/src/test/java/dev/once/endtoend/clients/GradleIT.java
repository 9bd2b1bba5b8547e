package dev.once.endtoend.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Certificates;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Gradle, unmodified, with its local cache off and the server as its remote one, over TLS. */
class GradleIT {
  @RegisterExtension static final Machine machine = Clients.machine();

  private static final String HIT = "compileJava FROM-CACHE";

  private static Server server;
  private static String writer;
  private static String reader;
  private static String branch;

  @BeforeAll
  static void startServer() throws IOException {
    writer = machine.addToken("--role write writer");
    reader = machine.addToken("--role read reader");
    branch = machine.addToken("--role write --scope pr branch");
    Certificates.make(machine, "authority", "server");
    server = new Server(machine, "--tokens tokens --tls-cert server.pem --tls-key server.key");
    machine.succeed(
        "$JAVA_HOME/bin/keytool -importcert -noprompt -file authority.pem -keystore trusted -storepass public");
    machine.environment.put("GRADLE_USER_HOME", machine.home.resolve("gradle").toString());
    machine.environment.put("GRADLE_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
    machine.write(
        "gradle/gradle.properties",
        """
        org.gradle.caching=true
        org.gradle.daemon.idletimeout=120000
        org.gradle.jvmargs=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djavax.net.ssl.trustStore=%s/trusted -Djavax.net.ssl.trustStorePassword=public
        """
            .formatted(machine.home));
    machine.write("project/build.gradle", "apply plugin: 'java'\n");
    machine.write(
        "project/settings.gradle",
        """
        buildCache {
          local { enabled = false }
          remote(HttpBuildCache) {
            url = '%s/gradle/'
            push = Boolean.getBoolean('push')
            credentials {
              username = 'anyone'
              password = System.getProperty('token')
            }
          }
        }
        """
            .formatted(server.http.replace("http:", "https:")));
  }

  @AfterAll
  static void stopServer() {
    machine.run("gradle --stop");
    server.kill();
  }

  /** Builds one class from nothing, and returns what Gradle printed. */
  private static String build(String source, String token, boolean push) {
    machine.write("project/src/main/java/A.java", source);
    return machine.succeed(
        "cd project; rm -rf build; gradle --console=plain -Dtoken=%s -Dpush=%s compileJava 2>&1"
            .formatted(token, push));
  }

  @Test
  void aReaderHitsOnWhatAWriterStored() throws IOException {
    String source = "class A { int shared; }";
    String digest = "sha256sum project/build/classes/java/main/A.class";
    assertThat(build(source, writer, true)).doesNotContain(HIT, "Could not");
    String compiled = machine.succeed(digest);
    assertThat(build(source, reader, false)).contains(HIT).doesNotContain("Could not");
    assertThat(machine.succeed(digest)).isEqualTo(compiled);
    assertThat(server.metric("once_requests_total{front=\"gradle\",outcome=\"hit\"}")).isPositive();

    assertThat(build(source, "wrong", false)).contains("401").doesNotContain(HIT);
  }

  @Test
  void neitherAReaderNorAScopeWritesForOthers() {
    String source = "class A { int untrusted; }";
    assertThat(build(source, reader, true)).contains("403").doesNotContain(HIT);
    assertThat(build(source, branch, true)).doesNotContain(HIT, "Could not");
    assertThat(build(source, branch, true)).contains(HIT);
    assertThat(build(source, reader, false)).doesNotContain(HIT, "Could not");
  }
}
