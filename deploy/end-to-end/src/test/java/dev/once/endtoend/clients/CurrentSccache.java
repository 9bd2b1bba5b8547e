package dev.once.endtoend.clients;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.endtoend.harness.Certificates;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** sccache, unmodified. Debian's has no remote storage, so "make test-sccache" runs this. */
class CurrentSccache {
  @RegisterExtension static final Machine machine = Clients.machine();

  private static Server server;
  private static String writer;
  private static String reader;
  private static String branch;

  @BeforeAll
  static void startServer() throws IOException {
    writer = "SCCACHE_WEBDAV_TOKEN=" + machine.addToken("--role write writer");
    reader = "SCCACHE_WEBDAV_TOKEN=" + machine.addToken("--role read reader");
    branch = "SCCACHE_WEBDAV_TOKEN=" + machine.addToken("--role write --scope pr branch");
    Certificates.make(machine, "authority", "server");
    server =
        new Server(
            machine,
            "--tokens tokens --tls-cert server.pem --tls-key server.key --allow-plain-http");
    machine.environment.put("SSL_CERT_FILE", machine.home.resolve("authority.pem").toString());
    machine.environment.put(
        "SCCACHE_WEBDAV_ENDPOINT", server.http.replace("http:", "https:") + "/sccache");
    machine.environment.put("SCCACHE_SERVER_UDS", machine.home.resolve("socket").toString());
    machine.environment.put("SCCACHE_IDLE_TIMEOUT", "60");
  }

  @AfterAll
  static void stopServer() {
    server.kill();
  }

  /** Compiles with a new sccache process, checks the object, and returns sccache's counts. */
  private static JsonNode compile(String variables, String source) throws IOException {
    String statistics =
        machine.succeed(
            """
            export %s; rm -f got.o; sccache --start-server >&2; trap 'sccache --stop-server >&2' EXIT
            sccache gcc -c %s -o got.o; gcc -c %2$s -o bare.o; cmp got.o bare.o
            # It uploads after it has answered.
            for i in $(seq 200); do
              sccache --show-stats --stats-format json > counts
              grep -qE '"cache_(writes|write_errors)":1|"cache_hits":[{]"counts":[{]"' counts && break
              sleep 0.05
            done
            cat counts
            """
                .formatted(variables, source));
    return new ObjectMapper().readTree(statistics).required("stats");
  }

  private static boolean hits(String variables, String source) throws IOException {
    return !compile(variables, source).required("cache_hits").required("counts").isEmpty();
  }

  @Test
  void aReaderHitsOnWhatAWriterStored() throws IOException {
    // Several chunks, even when it is compressed.
    machine.succeed("head -c 3M /dev/urandom > noise");
    machine.write("large.c", "__asm__(\".incbin \\\"noise\\\"\");\n");
    assertThat(hits(reader, "large.c")).isFalse();
    assertThat(compile(writer, "large.c").required("cache_writes").asInt()).isOne();
    assertThat(hits(reader, "large.c")).isTrue();
    assertThat(server.metric("once_requests_total{front=\"sccache\",outcome=\"hit\"}"))
        .isPositive();
  }

  @Test
  void worksWithAPasswordAPrefixAndPlainHttp() throws IOException {
    machine.write("plain.c", "int plain;\n");
    String variables =
        writer.replace("TOKEN", "PASSWORD")
            + " SCCACHE_WEBDAV_USERNAME=anyone SCCACHE_WEBDAV_ENDPOINT="
            + server.http
            + "/sccache/ SCCACHE_WEBDAV_KEY_PREFIX=";
    assertThat(hits(variables + "'a b/c&d'", "plain.c")).isFalse();
    assertThat(hits(variables + "'a b/c&d'", "plain.c")).isTrue();
    assertThat(hits(variables + "other", "plain.c")).isFalse();
  }

  @Test
  void aScopeKeepsItsResultsToItself() throws IOException {
    machine.write("untrusted.c", "int untrusted;\n");
    assertThat(hits(branch, "untrusted.c")).isFalse();
    assertThat(hits(branch, "untrusted.c")).isTrue();
    assertThat(hits(reader, "untrusted.c")).isFalse();
  }

  @Test
  void aWrongTokenIsNamed() {
    Machine.Ran ran = machine.run("SCCACHE_WEBDAV_TOKEN=wrong sccache --start-server");
    assertThat(ran.status()).isNotZero();
    assertThat(ran.err()).contains("the token is not known to this server");
  }
}
