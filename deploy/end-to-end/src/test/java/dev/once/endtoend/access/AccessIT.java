package dev.once.endtoend.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.endtoend.harness.Certificates;
import dev.once.endtoend.harness.FakeServer;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tokens, scopes, namespaces, purges and TLS, as agents meet them. */
class AccessIT {
  private final Machine machine = Machine.warm();

  @BeforeEach
  void writeSources() {
    machine.succeed("for name in a b c; do echo \"int $name;\" > $name.c; done");
  }

  @AfterEach
  void removeMachine() {
    machine.close();
  }

  private String token(String options) {
    return machine.succeed("once token add --tokens tokens " + options).strip();
  }

  /** Compiles with an empty local cache, and says whether the server had the result. */
  private boolean hitsWith(String token, String source) {
    long before = machine.count("remote_hits");
    machine.succeed(
        "export ONCE_TOKEN=" + token + "; once clear; once gcc -c " + source + "; once flush");
    return machine.count("remote_hits") > before;
  }

  @Test
  void rolesScopesAndNamespacesHold() throws IOException {
    String main = token("--role write main");
    String reader = token("--role read laptops");
    String pull = token("--role write --scope pr/1 pull");
    String otherPull = token("--role write --scope pr/2 other");
    String project = token("--role write --namespace elsewhere project");
    try (Server server = new Server(machine, "--tokens tokens")) {
      machine.environment.put("ONCE_REMOTE", server.grpc);
      assertThat(hitsWith(reader, "a.c")).isFalse();
      assertThat(machine.succeed("once stats"))
          .contains("Refused by the server", "has the role read");
      assertThat(hitsWith(main, "a.c")).isFalse();
      assertThat(hitsWith(reader, "a.c")).isTrue();
      assertThat(hitsWith(pull, "a.c")).isTrue();
      assertThat(hitsWith(project, "a.c")).isFalse();
      assertThat(hitsWith(project, "a.c")).isTrue();

      assertThat(hitsWith(pull, "b.c")).isFalse();
      assertThat(hitsWith(otherPull, "b.c")).isFalse();
      assertThat(hitsWith(pull, "b.c")).isTrue();
      // What was fetched from the scope is a local hit for its own token alone.
      machine.succeed(
          "once stats --zero; ONCE_TOKEN="
              + pull
              + " once gcc -c b.c; ONCE_TOKEN="
              + main
              + " once gcc -c b.c");
      assertThat(
              List.of(machine.count("hits"), machine.count("remote_hits"), machine.count("misses")))
          .containsExactly(1L, 0L, 1L);

      assertThat(
              machine.run("ONCE_NAMESPACE=elsewhere ONCE_TOKEN=" + main + " once doctor gcc").out())
          .contains("is not for the namespace elsewhere");
    }
    machine.succeed(
        "export ONCE_TOKEN="
            + main
            + "; (once config; once config --json; once stats --json; once token list --tokens tokens) > shown; once agent stop");
    assertThat(
            machine
                .run("grep -rlF -e " + String.join(" -e ", main, reader, pull, project) + " .")
                .out())
        .isEmpty();
  }

  @Test
  void tokensChangeWithoutARestartAndCanBePurged() throws IOException {
    String admin = token("--role admin operator");
    try (Server server = new Server(machine, "--tokens tokens")) {
      machine.environment.put("ONCE_REMOTE", server.grpc);
      String leaked = token("--role write 'old \"CI\"'");
      String pull = token("--role write --scope pr pull");
      hitsWith(leaked, "a.c");
      hitsWith(admin, "b.c");
      hitsWith(pull, "c.c");
      assertThat(machine.run("ONCE_TOKEN=" + leaked + " once purge --scope pr").err())
          .contains("this needs admin");

      machine.succeed("once token revoke --tokens tokens 'old \"CI\"'");
      assertThat(hitsWith(leaked, "a.c")).isFalse();
      assertThat(machine.stats().at("/latest_causes/remote_refusals").asText())
          .contains("has been revoked");
      Machine.Ran doctor = machine.run("ONCE_TOKEN=" + leaked + " once doctor gcc");
      assertThat(doctor.status()).isOne();
      assertThat(doctor.out()).contains("has been revoked", "Set ONCE_TOKEN");
      assertThat(machine.run("once doctor gcc").out()).contains("needs a token");

      machine.environment.put("ONCE_TOKEN", admin);
      assertThat(hitsWith(admin, "a.c")).isTrue();
      // A result has two keys and the mark of its guess, and the rest is what was reported of it.
      assertThat(machine.succeed("once purge --token 'old \"CI\"'; once purge --scope pr"))
          .isEqualTo("Purged 6 entries.\nPurged 6 entries.\n");
      assertThat(List.of(hitsWith(admin, "a.c"), hitsWith(admin, "b.c"), hitsWith(pull, "c.c")))
          .containsExactly(false, true, false);
      assertThat(machine.run("once purge --token nobody").err())
          .contains("no token has that id or label");

      machine.succeed("sed -i s/scope/scop/ tokens");
      assertThat(hitsWith(admin, "b.c")).isTrue();
      assertThat(server.metric("once_tokens_current")).isZero();
      assertThat(machine.succeed("cat server.log")).contains("\"scop\" is none of");
    }
  }

  @Test
  void withoutTokensAClientPicksItsNamespaceAndPagesOfOtherHostsAreRefused() throws IOException {
    try (Server server = new Server(machine, "")) {
      machine.environment.putAll(Map.of("ONCE_REMOTE", server.grpc, "ONCE_NAMESPACE", "one"));
      assertThat(List.of(hitsWith("", "a.c"), hitsWith("", "a.c"))).containsExactly(false, true);
      machine.environment.put("ONCE_NAMESPACE", "two");
      assertThat(hitsWith("", "a.c")).isFalse();

      String statuses =
          "for path in / /ccache/a; do curl -so /dev/null -w '%%{http_code} ' -H 'Host: %s' %s$path; done";
      assertThat(machine.succeed(statuses.formatted("localhost", server.http)))
          .isEqualTo("200 404 ");
      assertThat(machine.succeed(statuses.formatted("example.com", server.http)))
          .isEqualTo("403 403 ");
    }
  }

  @Test
  void aNewCacheDirectoryIsItsOwnersAlone() {
    assertThat(
            machine.succeed(
                "umask 0; ONCE_DIR=$PWD/new once gcc -c a.c; stat -c %a new; ONCE_DIR=$PWD/new once agent stop >&2"))
        .isEqualTo("700\n");
  }

  /** The wrong result is bound less tightly than the right one, so writing cannot replace it. */
  @Test
  void aWrongResultIsDeletedOnceFound() throws IOException {
    machine.succeed("echo 'int f(void) { int unused; return 1; }' > w.c");
    try (Server server = new Server(machine, "");
        Endpoint client = server.connect("")) {
      machine.environment.put("ONCE_REMOTE", server.grpc);
      machine.succeed("once gcc -c a.c; once flush");
      List<Key> asked = new ArrayList<>();
      try (FakeServer spy =
          new FakeServer(
              request -> {
                request.getKeysList().forEach(key -> asked.add(new Key(key)));
                return List.of();
              })) {
        machine.succeed("ONCE_READ_ONLY=1 ONCE_REMOTE=" + spy.url + " once gcc -Wall -c w.c");
      }
      Key loosest = asked.get(0);
      Blobs.put(client.store(), loosest, new byte[1]);

      assertThat(machine.run("ONCE_VERIFY=1 once gcc -Wall -c w.c; once flush").err())
          .contains(loosest + " differs");
      assertThat(client.store().get(List.of(loosest))).isEmpty();
      assertThat(machine.run("once gcc -Wall -c w.c").err()).contains("unused variable");

      Blobs.put(client.store(), loosest, new byte[1]);
      assertThat(machine.succeed("once purge --key " + loosest)).isEqualTo("Purged 1 entry.\n");
    }
  }

  @Test
  void tlsCanBeMutualAndDoctorSaysWhatIsMissing() throws IOException {
    Certificates.make(machine, "ca", "node", "client");
    Certificates.make(machine, "other", "stranger");
    machine.write(
        "etc/server.toml",
        "tls_cert = '../node.pem'\ntls_key = '../node.key'\ntls_client_ca = '../ca.pem'\nlisten = '0.0.0.0:1'\n");
    try (Server server = new Server(machine, "--config etc/server.toml")) {
      machine.environment.put("ONCE_REMOTE", server.grpc);
      assertThat(machine.run("once doctor gcc").out()).contains("Set ONCE_TLS_CA");
      assertThat(
              machine
                  .run("ONCE_REMOTE=grpc://127.0.0.1:" + server.port() + " once doctor gcc")
                  .out())
          .contains("try grpcs://");
      assertThat(machine.run("ONCE_TLS_CA=a.c once doctor gcc").out())
          .contains("holds no PEM certificate");
      machine.environment.put("ONCE_TLS_CA", "ca.pem");
      assertThat(machine.run("once doctor gcc").out()).contains("set ONCE_TLS_CERT");
      assertThat(
              machine
                  .run("ONCE_TLS_CERT=stranger.pem ONCE_TLS_KEY=stranger.key once doctor gcc")
                  .status())
          .isOne();

      machine.environment.putAll(
          Map.of("ONCE_TLS_CERT", "client.pem", "ONCE_TLS_KEY", "client.key"));
      assertThat(machine.succeed("once doctor"))
          .contains("can be cached", "answers")
          .doesNotContain("problem", "warning");
      assertThat(List.of(hitsWith("", "a.c"), hitsWith("", "a.c"))).containsExactly(false, true);
      assertThat(server.metric("once_requests_total{front=\"once\",outcome=\"hit\"}")).isOne();
      machine.succeed(
          "python3 -c 'import sys, urllib.request as r; sys.stdout.buffer.write(r.urlopen(sys.argv[1]).read())' "
              + server.http
              + "/metrics | promtool check metrics");
      assertThat(
              machine.succeed("curl -s " + server.http + "/healthz " + server.http + "/ccache/a"))
          .isEqualTo("OK\nuse https://, or start the server with --allow-plain-http\n");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "once server --dir d --listen 0.0.0.0:0 | Pass --tokens, or --allow-anonymous",
        "once server --dir d --tokens none | cannot read none: No such file",
        "once server --dir d --tls-cert a.c | both --tls-cert and --tls-key",
        "openssl req -x509 -newkey ed25519 -nodes -subj /CN=a -keyout k -out c; openssl genpkey -algorithm ed25519 > k; once server --dir d --tls-cert c --tls-key k | k is not the key of",
        "once server --dir d --scope-quota 101% | from 1% to 100% of --max-size",
        "once server --dir d --rate-limit 0 | --rate-limit must be from 1",
        "echo \"tokns = 1\" > s.toml; once server --dir d --config s.toml | \"tokns\" is none of",
        "echo \"max_size = 5\" > s.toml; once server --dir d --config s.toml | s.toml: Invalid value for option",
        "once token add --tokens t --role write --scope= x | cannot be empty",
        "once token add --tokens t --role admin --scope s x | cannot have the role admin",
        "once token add --tokens t --role owner x | must be read, write or admin",
        "ONCE_REMOTE=grpc://secret@host:1 once config | grpc://(hidden)@host:1",
      })
  void badInputIsNamed(String command, String message) {
    Machine.Ran ran = machine.run(command);
    assertThat(ran.status()).isNotZero();
    assertThat(ran.err()).contains(message);
  }
}
