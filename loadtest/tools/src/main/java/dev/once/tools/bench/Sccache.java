package dev.once.tools.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.tools.compare.Compiler;
import dev.once.tools.process.Await;
import dev.once.tools.process.Child;
import dev.once.tools.process.EtcdProcess;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The sccache on PATH, with a server of its own on a free loopback port. */
final class Sccache implements Tool {
  static final String NAME = "sccache";

  private final Workspace work;
  private final Map<String, String> variables;
  private final Child server;

  Sccache(Workspace work) throws IOException {
    this(work, Map.of());
  }

  /** The variables are for its server, and say where it stores results. */
  Sccache(Workspace work, Map<String, String> storage) throws IOException {
    this.work = work;
    int port = EtcdProcess.freePort();
    variables =
        Map.of(
            "SCCACHE_SERVER_PORT",
            Integer.toString(port),
            "SCCACHE_DIR",
            work.directory + "/sccache");
    // In the foreground, so that it is a child that can be killed.
    ProcessBuilder builder = work.builder(variables, List.of(NAME));
    builder.environment().putAll(storage);
    builder
        .environment()
        .putAll(
            Map.of(
                "SCCACHE_START_SERVER",
                "1",
                "SCCACHE_NO_DAEMON",
                "1",
                "SCCACHE_IDLE_TIMEOUT",
                "0"));
    server = new Child(builder.redirectOutput(ProcessBuilder.Redirect.DISCARD));
    try {
      Await.until("sccache listens", () -> Child.listens(port));
    } catch (IOException e) {
      server.close();
      throw e;
    }
  }

  static boolean isInstalled() {
    return Compiler.locate(NAME).isPresent();
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String version() throws IOException {
    return work.version(NAME);
  }

  @Override
  public String launcher() {
    return NAME;
  }

  @Override
  public Map<String, String> variables() {
    return variables;
  }

  @Override
  public void zeroCounts() throws IOException {
    work.succeed(variables, List.of(NAME, "--zero-stats"));
  }

  @Override
  public Outcomes counts() throws IOException {
    JsonNode stats = stats();
    return new Outcomes(
        sumOfLanguages(stats.required("cache_hits")),
        sumOfLanguages(stats.required("cache_misses")),
        Map.of("requests_not_cacheable", stats.required("requests_not_cacheable").asLong()));
  }

  /** It answers a compile before it has stored the result. */
  void awaitUploads() throws IOException {
    long misses = counts().misses();
    Await.until(
        "sccache has stored its results",
        () -> stats().required("cache_writes").asLong() >= misses);
  }

  private JsonNode stats() throws IOException {
    return new ObjectMapper()
        .readTree(work.succeed(variables, List.of(NAME, "--show-stats", "--stats-format=json")))
        .required("stats");
  }

  private static long sumOfLanguages(JsonNode counter) {
    long sum = 0;
    for (JsonNode count : counter.required("counts")) {
      sum += count.asLong();
    }
    return sum;
  }

  @Override
  public void close() {
    server.close();
  }
}
