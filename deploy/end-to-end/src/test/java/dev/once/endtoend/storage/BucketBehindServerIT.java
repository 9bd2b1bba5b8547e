package dev.once.endtoend.storage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.client.Endpoint;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.endtoend.harness.WebServer;
import dev.once.tools.process.Await;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A server with {@code --bucket}, whose disk is thrown away. */
class BucketBehindServerIT {
  private final Machine machine = Machine.warm();
  private WebServer bucket;

  @BeforeEach
  void start() throws IOException {
    bucket = WebServer.start(machine, WebServer.BUCKET);
    machine.environment.putAll(
        Map.of(
            "AWS_ACCESS_KEY_ID",
            "id",
            "AWS_SECRET_ACCESS_KEY",
            "secret",
            "AWS_EC2_METADATA_DISABLED",
            "true"));
    machine.succeed("mkdir -p www");
  }

  @AfterEach
  void stop() {
    bucket.close();
    machine.close();
  }

  private Server server(String options) throws IOException {
    return new Server(
        machine,
        "--bucket s3://bucket/p --bucket-timeout 1m --bucket-endpoint "
            + bucket.url
            + " "
            + options);
  }

  private static Key key(String name) {
    return Key.of(Sha256.of(name.getBytes(UTF_8)));
  }

  private static void put(Server server, String token, String name, String content)
      throws IOException {
    try (Endpoint client = server.connect(token)) {
      Blobs.put(client.store(), key(name), content.getBytes(UTF_8));
    }
  }

  private static Optional<String> get(Server server, String token, String name) throws IOException {
    try (Endpoint client = server.connect(token)) {
      return client
          .store()
          .read(List.of(key(name)), found -> Blobs.read(found, Chunks.MAX_SIZE).toStringUtf8());
    }
  }

  private static void awaitBucket(Server server) throws IOException {
    Await.until("the bucket has everything", () -> server.metric("once_bucket_backlog") == 0);
  }

  @Test
  void anEmptyNodeHasTheResultsScopesPurgesAndBuilds() throws IOException {
    String admin = machine.addToken("--role admin admin");
    String pr = machine.addToken("--role write --scope pr pr");
    String leaked = machine.addToken("--role write leaked");
    machine.write("m.c", "int m;\n");
    machine.environment.put("ONCE_TOKEN", admin);
    String compile =
        "export ONCE_REMOTE=%s ONCE_BUILD_LABEL=nightly; once clear; once gcc -c m.c; once flush";
    String asBazel =
        "ONCE_REMOTE=reapi://127.0.0.1:%d; export ONCE_REMOTE; once clear; once gcc -c m.c; once flush";
    try (Server server = server("--tokens tokens")) {
      machine.succeed(compile.formatted(server.grpc) + "; " + asBazel.formatted(server.port()));
      put(server, admin, "both", "trusted");
      put(server, pr, "both", "scoped");
      put(server, admin, "removed", "wrong");
      put(server, leaked, "purged", "poison");
      awaitBucket(server);
      try (Endpoint client = server.connect(admin)) {
        client.store().remove(List.of(key("removed")));
        assertThat(get(server, admin, "removed")).isEmpty();
      }
      machine.succeed("ONCE_REMOTE=" + server.grpc + " once purge --token leaked");
      assertThat(get(server, admin, "purged")).isEmpty();
      put(server, admin, "last", "sent as it stops");
    }
    machine.succeed("rm -r server; once stats --zero");
    try (Server server = server("--tokens tokens")) {
      machine.await(
          "curl -s -H \"Authorization: Bearer $ONCE_TOKEN\" " + server.http + " | grep -q nightly");
      machine.succeed(compile.formatted(server.grpc) + "; " + asBazel.formatted(server.port()));
      assertThat(machine.count("remote_hits")).isEqualTo(2);
      assertThat(get(server, pr, "both")).contains("scoped");
      assertThat(get(server, admin, "both")).contains("trusted");
      assertThat(get(server, admin, "last")).contains("sent as it stops");
      assertThat(get(server, admin, "removed")).isEmpty();
      assertThat(get(server, admin, "purged")).isEmpty();

      try (Server other = server("--tokens tokens --dir other")) {
        assertThat(machine.succeed("ONCE_REMOTE=" + other.grpc + " once purge --scope pr"))
            .contains("The bucket has recorded it.");
        other.kill();
      }
      Await.until(
          "another server's purge holds here",
          () -> get(server, pr, "both").equals(Optional.of("trusted")));
      assertThat(server.metric("once_bucket_errors_total")).isZero();
    }
  }

  @Test
  void whatAnOutageAndACrashKeptFromTheBucketGetsThereLater() throws IOException {
    try (Server server = server("")) {
      machine.succeed("touch www/down");
      put(server, "", "a", "kept");
      assertThat(get(server, "", "a")).contains("kept");
      assertThat(get(server, "", "b")).isEmpty();
      assertThat(server.metric("once_bucket_usable")).isZero();
      assertThat(machine.run("ONCE_REMOTE=" + server.grpc + " once doctor gcc").out())
          .contains("cannot use its bucket: HTTP 503");
      server.kill();
    }
    machine.succeed("rm www/down");
    try (Server server = server("")) {
      awaitBucket(server);
      assertThat(server.metric("once_bucket_uploads_total")).isOne();
      server.kill();
    }
    machine.succeed("rm -r server");
    try (Server server = server("")) {
      assertThat(get(server, "", "a")).contains("kept");
    }
  }
}
