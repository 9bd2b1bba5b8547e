package dev.once.tools.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A distribution of Once, with its default settings and a directory, agent and server of its own.
 */
final class Once implements Tool.Sharing {
  static final String NAME = "once";

  private static final List<String> DETAILS =
      List.of("auto_pch_builds", "auto_pch_uses", "not_stored", "uncacheable");

  private final Workspace work;
  private final String name;
  private final String launcher;
  private final Path directory;
  private @Nullable ServerProcess server;
  private @Nullable AgentMeter meter;
  private ProcessorTime used = ProcessorTime.NONE;

  Once(Workspace work, String name, String launcher) {
    this.work = work;
    this.name = name;
    this.launcher = launcher;
    directory = work.directory.resolve(name);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public String version() throws IOException {
    return work.version(launcher) + " (" + launcher + ")";
  }

  @Override
  public String launcher() {
    return launcher;
  }

  @Override
  public Map<String, String> variables() {
    return server == null
        ? Map.of("ONCE_DIR", directory.toString())
        : Map.of("ONCE_DIR", directory.toString(), "ONCE_REMOTE", server.grpc);
  }

  private String command(String... arguments) throws IOException {
    return work.succeed(variables(), Workspace.prefixed(launcher, List.of(arguments)));
  }

  /** No build would ask the agent for this. */
  private String unmetered(String... arguments) throws IOException {
    used = used.plus(readMeter());
    String output = command(arguments);
    readMeter();
    return output;
  }

  private ProcessorTime readMeter() throws IOException {
    return meter != null && meter.isAlive() ? meter.take() : ProcessorTime.NONE;
  }

  @Override
  public ProcessorTime takeAgentTime() throws IOException {
    ProcessorTime all = used.plus(readMeter());
    used = ProcessorTime.NONE;
    return all;
  }

  @Override
  public void zeroCounts() throws IOException {
    unmetered("stats", "--zero");
  }

  @Override
  public Outcomes counts() throws IOException {
    JsonNode stats = new ObjectMapper().readTree(unmetered("stats", "--json"));
    Map<String, Long> details = new HashMap<>();
    // By suffix, because releases differ in their kinds of hit.
    stats
        .fieldNames()
        .forEachRemaining(
            field -> {
              if (field.endsWith("_hits") || DETAILS.contains(field)) {
                details.put(field, stats.required(field).asLong());
              }
            });
    return new Outcomes(
        stats.required("hits").asLong(), stats.required("misses").asLong(), details);
  }

  @Override
  public void drain() throws IOException, InterruptedException {
    command("flush");
    if (meter == null || !meter.isAlive()) {
      meter = new AgentMeter(command("agent", "status"));
    }
    meter.awaitRest();
  }

  @Override
  public void stopAgent() throws IOException {
    used = used.plus(readMeter());
    command("agent", "stop");
  }

  @Override
  public void connect() throws IOException {
    server = ServerProcess.start(launcher, work.directory.resolve(name + "-server"), 0, List.of());
  }

  @Override
  public void forget() throws IOException {
    stopAgent();
    used = ProcessorTime.NONE;
    if (Files.exists(directory)) {
      Scratch.delete(directory);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      stopAgent();
    } finally {
      if (server != null) {
        server.close();
      }
    }
  }
}
