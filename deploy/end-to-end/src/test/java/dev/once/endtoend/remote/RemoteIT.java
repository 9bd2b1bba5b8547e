package dev.once.endtoend.remote;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Server;
import dev.once.tools.process.Child;
import dev.once.tools.process.EtcdProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class RemoteIT {
  private final Machine first = Machine.warm();
  private final Machine second = Machine.warm();

  @AfterEach
  void removeMachines() {
    first.close();
    second.close();
  }

  private void useRemote(String remote) {
    first.environment.put("ONCE_REMOTE", remote);
    second.environment.put("ONCE_REMOTE", remote);
  }

  private static String compile(int number) {
    return "echo 'int a = %1$d;' > m%1$d.c; once gcc -c m%1$d.c; gcc -c m%1$d.c -o bare.o; cmp m%1$d.o bare.o; "
        .formatted(number);
  }

  @Test
  void aSecondAgentGetsAllOfGoogletest() throws IOException {
    // The library's headers take a quarter less time as C++11.
    String build =
        "cp -R /usr/src/googletest source; cmake -S source -B build -G Ninja -Dgtest_build_samples=ON -DBUILD_GMOCK=OFF -DCMAKE_CXX_STANDARD=11 %s; ninja -C build -j2; once flush";
    String launched = build.formatted("-DCMAKE_CXX_COMPILER_LAUNCHER=once");
    String objects = "cd build; find . -name '*.o' | sort | xargs sha256sum";
    // googletest uses __FILE__, so like CI agents the two machines must use one path.
    Path shared = first.home.resolve("workspace");
    String fresh = "rm -rf source build; ";
    Files.createDirectory(shared);
    first.succeed(shared, build.formatted(""));
    String bare = first.succeed(shared, objects);
    try (Server server = new Server(first, "")) {
      useRemote(server.grpc);
      first.succeed(shared, fresh + launched);
      second.succeed(shared, fresh + launched);
    }
    assertThat(second.succeed(shared, objects)).isEqualTo(bare);
    assertThat(first.count("scan_disagreements") + first.count("scans_abandoned")).isZero();
    assertThat(second.count("hits"))
        .as(
            () ->
                first.stats()
                    + first.log()
                    + second.succeed("once stats; once report")
                    + second.log())
        .isEqualTo(bare.lines().count())
        .isGreaterThan(10);
    // A few sources are in several targets, and after the first time those are local hits.
    assertThat(second.count("remote_hits"))
        .isGreaterThanOrEqualTo(bare.lines().map(line -> line.substring(0, 64)).distinct().count());
    assertThat(second.count("misses") + second.count("uncacheable")).isZero();
  }

  /** No process ever has as much in memory. */
  @Test
  void streamsAPchOfHalfAGigabyte() throws IOException {
    Path shared = Files.createDirectory(first.home.resolve("workspace"));
    // Their peaks of memory must be this test's.
    first.succeed("once agent stop");
    second.succeed("once agent stop");
    // GCC keeps over 32 bytes for each token of a macro.
    Machine.write(
        shared.resolve("pch.h"),
        IntStream.range(0, 16)
            .mapToObj(number -> "#define M" + number + " " + ",".repeat(1_000_000) + "\n")
            .collect(Collectors.joining()));
    String make =
        "once gcc -x c-header pch.h; once flush; test $(stat -c %s pch.h.gch) -gt 500000000; openssl sha256 pch.h.gch";
    try (Server server = new Server(first, "")) {
      useRemote(server.grpc);
      String digest = first.succeed(shared, make);
      assertThat(second.succeed(shared, "rm pch.h.gch; " + make)).isEqualTo(digest);
      assertThat(second.count("remote_hits")).as(first.log()).isOne();
      assertThat(
              List.of(
                  server.peakResidentBytes(),
                  Child.peakResidentBytes(first.agentPid()),
                  Child.peakResidentBytes(second.agentPid())))
          .allMatch(bytes -> bytes < 500_000_000);
    }
  }

  @Test
  void streamsLargeResultsAndKeepsThemAcrossARestart() throws IOException {
    String large =
        "echo 'char a[40 << 20] = {1, [30 << 20] = 2};' > big.c; once gcc -c big.c; gcc -c big.c -o bare.o; cmp big.o bare.o; once flush";
    try (Server server = new Server(first, "")) {
      useRemote(server.grpc);
      first.succeed(large);
    }
    try (Server server = new Server(first, "")) {
      useRemote(server.grpc);
      second.succeed(large);
    }
    second.succeed(large);
    assertThat(second.count("remote_hits")).isOne();
    assertThat(second.count("hits")).isEqualTo(2);
  }

  @Test
  void buildsOnWhileTheServerIsDownAndCatchesUp() throws IOException {
    int port;
    try (Server server = new Server(first, "")) {
      port = server.port();
      useRemote(server.grpc);
    }
    assertThat(first.run("set -e; " + compile(1) + compile(2)))
        .isEqualTo(new Machine.Ran(0, "", ""));
    Machine.Ran flush = first.run("once flush");
    assertThat(flush.status()).isZero();
    assertThat(flush.err()).contains("2 results are not uploaded", "refused");
    try (Server server = new Server(first, "--listen 127.0.0.1:" + port)) {
      assertThat(first.run("once flush").err()).isEmpty();
      second.environment.put(
          "ONCE_REMOTE", "grpc://127.0.0.1:" + EtcdProcess.freePort() + "," + server.grpc);
      second.succeed(compile(1) + compile(2));
    }
    assertThat(second.count("remote_hits")).isEqualTo(2);
  }

  @Test
  void waitsOnlyOnceForAServerThatNeverAnswers() throws IOException {
    try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
      useRemote("grpc://127.0.0.1:" + silent.getLocalPort());
      first.environment.put("ONCE_REMOTE_TIMEOUT", "500ms");
      first.succeed(compile(1) + compile(2) + compile(3) + compile(1) + "once flush");
      assertThat(first.count("remote_errors")).isOne();
      assertThat(first.count("hits")).isOne();
      assertThat(first.log()).contains("no answer within 500 ms");
    }
  }

  @Test
  void theLoadTestChecksWhatItReadsAndWritesJson() throws IOException {
    String command =
        "once loadtest --duration 2s --rate 50 --clients 2 --entries 20 --size 4K --json load.json --remote ";
    try (Server server = new Server(first, "")) {
      assertThat(first.succeed(command + server.grpc)).contains("0 misses, 0 wrong, 0 errors");
      assertThat(
              new ObjectMapper()
                  .readTree(first.succeed("cat load.json"))
                  .required("hits")
                  .asDouble())
          .isPositive()
          .isEqualTo(server.metric("once_requests_total{front=\"once\",outcome=\"hit\"}"));
    }
    assertThat(first.run(command + "grpc://127.0.0.1:" + EtcdProcess.freePort()).err())
        .contains("refused");
    assertThat(first.run(command + "http://x").status()).isEqualTo(2);
  }

  @Test
  void uploadsNothingWhenReadOnly() throws IOException {
    try (Server server = new Server(first, "")) {
      useRemote(server.grpc);
      first.succeed(
          compile(1) + "export ONCE_REMOTE_READ_ONLY=1; " + compile(2) + compile(2) + "once flush");
      second.succeed("export ONCE_READ_ONLY=1; " + compile(1) + compile(1) + compile(2));
    }
    assertThat(first.count("hits")).isOne();
    assertThat(second.count("remote_hits")).isEqualTo(2);
    assertThat(second.count("misses")).isOne();
  }

  @Test
  void answersHealthChecksAndExplainsWhyItCannotStart() throws IOException, InterruptedException {
    try (Server server = new Server(first, "")) {
      for (Map.Entry<String, Integer> route :
          Map.of("/healthz", 200, "/readyz", 200, "/other", 404).entrySet()) {
        HttpRequest request =
            HttpRequest.newBuilder(URI.create(server.http + route.getKey())).build();
        assertThat(
                HttpClient.newHttpClient()
                    .send(request, HttpResponse.BodyHandlers.discarding())
                    .statusCode())
            .isEqualTo(route.getValue());
      }
      assertThat(first.run("once server --dir other --listen 127.0.0.1:" + server.port()).err())
          .contains("cannot listen on", "in use");
      assertThat(first.run("once server --dir server --listen 127.0.0.1:0").err())
          .contains("cannot open the store in server");
    }
    assertThat(first.run("once server --dir other --listen 7878").err())
        .contains("'7878' is not HOST:PORT");
  }
}
