package dev.once.endtoend.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.endtoend.harness.WebServer;
import dev.once.tools.process.Await;
import dev.once.tools.process.Child;
import dev.once.tools.process.EtcdProcess;
import dev.once.tools.process.SeaweedFs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * googletest, built by one agent and fetched by a second, through servers that others wrote. {@code
 * make test-storage} runs it, with conda-forge's programs.
 */
class RealStorage {
  private static final Path PROGRAMS = Path.of(System.getProperty("storage.path", ""));
  private static final String MAKEFILE =
      """
      G = /usr/src/googletest/googletest
      VPATH = $G/src $G/samples
      CXXFLAGS = -I$G -I$G/include -MD
      sample: gtest-all.o gtest_main.o sample1.o sample1_unittest.o; g++ $^ -o $@ && ./$@
      """;
  private static final int UNITS = 4;
  private static final String CUSTOMERS_KEY =
      "x-amz-server-side-encryption-customer-key=" + "A".repeat(43) + "=";

  @RegisterExtension static final Machine first = new Machine();
  @RegisterExtension static final Machine second = new Machine();
  private static SeaweedFs weed;

  @BeforeAll
  static void start() throws IOException {
    weed =
        SeaweedFs.start(PROGRAMS.resolve(SeaweedFs.PROGRAM).toString(), first.home.resolve("weed"));
    for (Machine machine : List.of(first, second)) {
      machine.environment.putAll(SeaweedFs.variables(weed.port));
      machine.environment.put("ONCE_AUTO_PCH", "off");
      machine.write("Makefile", MAKEFILE);
    }
  }

  @AfterAll
  static void stop() {
    weed.close();
  }

  private static void build(Machine machine, String remote) {
    machine.succeed(
        "export ONCE_REMOTE="
            + remote
            + "; once clear; once stats --zero; make -Bj2 CXX='once g++'; once flush");
  }

  private static void fill(String remote) {
    build(first, remote);
    assertThat(first.count("uploads")).as(first::log).isEqualTo(UNITS);
  }

  private static void assertAllHit(String remote) {
    build(second, remote);
    assertThat(second.count("remote_hits")).as(second::log).isEqualTo(UNITS);
    second.succeed("for o in *.o; do cmp $o '" + first.home + "'/$o; done");
  }

  @Test
  void throughABucket() {
    fill("s3://cache/a=1/b+c");
    assertAllHit("s3://cache/a=1/b+c AWS_ACCESS_KEY_ID=" + SeaweedFs.READER);
  }

  @Test
  void throughABucketWithTheCustomersKey() {
    String remote = "s3://cache/sealed";
    String header = " ONCE_REMOTE_HEADERS=" + CUSTOMERS_KEY;
    fill(remote + header);
    assertAllHit(remote + header);
    second.succeed(
        "export ONCE_REMOTE="
            + remote
            + " ONCE_REMOTE_READ_ONLY=1; once clear; once stats --zero; make -B CXX='once g++' sample1.o");
    assertThat(second.count("remote_hits")).isZero();
  }

  @Test
  void throughAWebServer() throws IOException {
    try (WebServer nginx = WebServer.start(first, "")) {
      fill(nginx.url);
      assertAllHit(nginx.url);
    }
  }

  @Test
  void throughBazelsRemoteWorker() throws IOException {
    try (BazelWorker worker = BazelWorker.start(first)) {
      fill(worker.url + "/main");
      assertAllHit(worker.url + "/main");
      // The worker keeps the first result that it is given under a key.
      assertThat(first.succeed("ONCE_REMOTE=" + worker.url + " once doctor gcc"))
          .contains("it takes uploads", "does not overwrite", "the earlier content comes back")
          .containsOnlyOnce("warning");
      assertThat(
              first
                  .run("ONCE_REMOTE=" + worker.url.replace("reapi", "grpc") + " once doctor gcc")
                  .out())
          .contains("use reapi://");
    }
  }

  @Test
  void throughAServerWhoseDiskWasWiped() throws IOException {
    String options = "--bucket s3://cache/behind --bucket-header " + CUSTOMERS_KEY;
    try (Server server = new Server(first, options)) {
      fill(server.grpc);
    }
    first.succeed("rm -r server");
    try (Server server = new Server(first, options)) {
      assertAllHit(server.grpc);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ONCE_REMOTE=s3://cache | it takes uploads",
        "ONCE_REMOTE=s3://absent | problem  bucket    s3://absent: NoSuchBucket",
        "ONCE_REMOTE=s3://cache AWS_ACCESS_KEY_ID=nobody | InvalidAccessKeyId",
        "ONCE_REMOTE=s3://cache AWS_SECRET_ACCESS_KEY=wrong | SignatureDoesNotMatch",
        "ONCE_REMOTE=s3://cache AWS_ACCESS_KEY_ID= AWS_SECRET_ACCESS_KEY= | no AWS credentials were found",
        "ONCE_REMOTE=s3://cache AWS_ACCESS_KEY_ID=reader | writing needs s3:PutObject",
      })
  void doctorNamesWhatSeaweedFsRefuses(String variables, String finding) {
    assertThat(first.run(variables + " once doctor gcc").out()).contains(finding);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "s3 --auth-key $AWS_ACCESS_KEY_ID,$AWS_SECRET_ACCESS_KEY | s3://files AWS_ENDPOINT_URL=http://HOST",
        "webdav --user me --pass secret | http://me:secret@HOST/files",
      })
  void rcloneServesAsABucketAndAsAWebServer(String service, String remote) throws IOException {
    int port = EtcdProcess.freePort();
    String script =
        "rm -rf r; mkdir -p r/files; exec '%s' serve %s --addr 127.0.0.1:%d r 2> rclone.log";
    try (Child rclone =
        new Child(
            first.builder(
                first.home, script.formatted(PROGRAMS.resolve("rclone"), service, port)))) {
      Await.until("rclone " + rclone.pid() + " listens", () -> Child.listens(port));
      for (Machine machine : List.of(first, second)) {
        machine.succeed(
            "export ONCE_REMOTE="
                + remote.replace("HOST", "127.0.0.1:" + port)
                + "; once doctor gcc; once clear; once stats --zero; echo 'int a;' > a.c; once gcc -c a.c; once flush");
      }
      assertThat(second.count("remote_hits")).as(second::log).isOne();
    }
  }
}
