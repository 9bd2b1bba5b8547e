package dev.once.tools.bench;

import dev.once.core.text.ByteSize;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;

/** A very large project, through an agent whose Java is told that the machine is very small. */
final class MemoryBenchmark {
  private static final int MACHINE_MEGABYTES = 256;
  private static final int UNITS = 20_000;
  private static final int HEADERS = 4_000;
  private static final int MACROS_PER_HEADER = 40;
  private static final int HEADERS_PER_UNIT = 30;
  private static final int BATCH = 1_000;

  /** Longer than the agent waits before it gives memory back. */
  private static final Duration IDLE = Duration.ofSeconds(40);

  private final Workspace work;
  private final String compiler;

  MemoryBenchmark(Workspace work, String compiler) {
    this.work = work;
    this.compiler = compiler;
  }

  void run() throws IOException, InterruptedException {
    writeProject();
    ProcessHandle agent = startAgent();
    for (int first = 0; first < UNITS; first += BATCH) {
      build(work.once, first);
    }
    work.once("flush");
    Benchmarks.require(work.count("misses") == UNITS, "every unit to miss");

    List<Long> costs = new ArrayList<>();
    for (int first = 0; first < UNITS; first += BATCH) {
      Duration before = processorTime(agent);
      build(work.once, first);
      costs.add(processorTime(agent).minus(before).toMillis());
    }
    Benchmarks.require(work.count("hits") == UNITS, "every unit to hit");
    Benchmarks.require(agent.isAlive() && work.count("agent_deaths") == 0, "no agent to die");
    Benchmarks.say("the agent's processor time for each thousand hits, in ms: " + costs);
    Benchmarks.say(
        "resident on a machine of %d MB: %s at most, and %s after the build"
            .formatted(MACHINE_MEGABYTES, memory(agent, "VmHWM"), memory(agent, "VmRSS")));

    Thread.sleep(IDLE.toMillis());
    Benchmarks.say("resident when idle: " + memory(agent, "VmRSS"));

    build(Ccache.NAME, 0);
    Benchmarks.show(
        "a thousand hits",
        new Comparison(3, () -> build(work.once, 0), () -> build(Ccache.NAME, 0)),
        Ccache.NAME);
  }

  private void writeProject() throws IOException {
    for (int header = 0; header < HEADERS; header++) {
      StringBuilder text = new StringBuilder("#ifndef H%1$d\n#define H%1$d\n".formatted(header));
      for (int macro = 0; macro < MACROS_PER_HEADER; macro++) {
        text.append("#define H%d_FIELD%d (1u << %d)\n".formatted(header, macro, macro % 32));
      }
      work.write("include/h" + header + ".h", text + "int h%d(int);\n#endif\n".formatted(header));
    }
    Random random = new Random(1);
    for (int unit = 0; unit < UNITS; unit++) {
      work.write(
          "src/" + unit + ".c",
          random
                  .ints(HEADERS_PER_UNIT, 0, HEADERS)
                  .mapToObj("#include \"h%d.h\"\n"::formatted)
                  .collect(Collectors.joining())
              + "int unit%1$d(void) { return %1$d; }\n".formatted(unit));
    }
    Files.createDirectory(work.directory.resolve("out"));
  }

  private ProcessHandle startAgent() throws IOException {
    work.write(
        "java/bin/java",
        "#!/bin/sh\nexec '%s/bin/java' -XX:MaxRAM=%dm \"$@\"\n"
            .formatted(System.getProperty("java.home"), MACHINE_MEGABYTES));
    work.succeed(Map.of(), List.of("chmod", "+x", "java/bin/java"));
    String said =
        work.succeed(
            Map.of("JAVA_HOME", work.directory + "/java"), List.of(work.once, "agent", "start"));
    return ProcessHandle.of(Long.parseLong(said.replaceFirst("(?s).*pid (\\d+).*", "$1")))
        .orElseThrow();
  }

  private double build(String launcher, int first) throws IOException, InterruptedException {
    return work.time(
        List.of(
            "sh",
            "-c",
            "seq %d %d | xargs -P%d -I{} \"$0\" %s -Iinclude -c src/{}.c -o out/{}.o"
                .formatted(
                    first, first + BATCH - 1, Runtime.getRuntime().availableProcessors(), compiler),
            launcher));
  }

  private static Duration processorTime(ProcessHandle process) {
    return process.info().totalCpuDuration().orElseThrow();
  }

  private static String memory(ProcessHandle process, String field) throws IOException {
    String status = Files.readString(Path.of("/proc/" + process.pid() + "/status"));
    return ByteSize.format(
        1024 * Long.parseLong(status.replaceFirst("(?s).*" + field + ":\\s*(\\d+).*", "$1")));
  }
}
