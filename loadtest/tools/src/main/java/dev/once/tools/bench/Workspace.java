package dev.once.tools.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A scratch directory with caches of its own, where commands are run and timed. */
final class Workspace implements AutoCloseable {
  /** Prefixes of variables. With GIT_DIR or GIT_WORK_TREE, git would clean the user's own tree. */
  private static final List<String> NOT_INHERITED =
      List.of("ONCE_", "CCACHE_", "SCCACHE_", "AWS_", "MAKE", "GIT_");

  /**
   * Caches distrust a file that was written a moment ago: ccache for 100 ms, and Once for 50. That
   * would count against the tool that comes first.
   */
  static final long SETTLE_MILLIS = 150;

  final String once;
  final Path directory;

  Workspace(String once) throws IOException {
    this.once = once;
    directory = Files.createTempDirectory("once-bench");
  }

  void write(String name, String content) throws IOException {
    Path file = directory.resolve(name);
    Files.createDirectories(requireNonNull(file.getParent()));
    Files.writeString(file, content);
  }

  /** Returns the milliseconds that it took. */
  double time(Map<String, String> variables, List<String> command)
      throws IOException, InterruptedException {
    ProcessBuilder builder =
        builder(variables, command).redirectOutput(ProcessBuilder.Redirect.DISCARD);
    long start = System.nanoTime();
    int status = builder.start().waitFor();
    if (status != 0) {
      throw new IOException(String.join(" ", command) + " exited with " + status);
    }
    return (System.nanoTime() - start) / 1e6;
  }

  double time(List<String> command) throws IOException, InterruptedException {
    return time(Map.of(), command);
  }

  void once(String... arguments) throws IOException, InterruptedException {
    time(prefixed(once, List.of(arguments)));
  }

  /** Rebuilds everything, with a job for each core. */
  double make(Map<String, String> variables, String compiler, String... arguments)
      throws IOException, InterruptedException {
    return time(
        variables,
        Stream.concat(
                Stream.of(
                    "make",
                    "-Bs",
                    "-j" + Runtime.getRuntime().availableProcessors(),
                    "CXX=" + compiler),
                Stream.of(arguments))
            .toList());
  }

  String launching(String compiler) {
    // With quotes, make would start a shell for each compile.
    return (once.matches("[\\w/.-]+") ? once : "'" + once + "'") + " " + compiler;
  }

  /** As on a new machine. */
  void forgetOnce() throws IOException, InterruptedException {
    once("agent", "stop");
    time(List.of("rm", "-rf", "once"));
  }

  long ccacheCount(String name) throws IOException {
    return ccacheCounts().getOrDefault(name, 0L);
  }

  Map<String, Long> ccacheCounts() throws IOException {
    return output(List.of("ccache", "--print-stats"))
        .lines()
        .map(line -> line.split("\t", 2))
        .collect(Collectors.toMap(fields -> fields[0], fields -> Long.parseLong(fields[1])));
  }

  static List<String> prefixed(String launcher, List<String> command) {
    return Stream.concat(Stream.of(launcher), command.stream()).toList();
  }

  String output(List<String> command) throws IOException {
    try (InputStream out = builder(Map.of(), command).start().getInputStream()) {
      return new String(out.readAllBytes(), UTF_8);
    }
  }

  /** Returns its standard output, or throws with what it complained of. */
  String succeed(Map<String, String> variables, List<String> command) throws IOException {
    Path errors = directory.resolve("errors");
    Process process = builder(variables, command).redirectError(errors.toFile()).start();
    try (InputStream out = process.getInputStream()) {
      String output = new String(out.readAllBytes(), UTF_8);
      if (process.onExit().join().exitValue() != 0) {
        throw new IOException(
            command.get(0)
                + " failed: "
                + (output + new String(Files.readAllBytes(errors), UTF_8)).strip());
      }
      return output;
    }
  }

  String version(String program) throws IOException {
    return succeed(Map.of(), List.of(program, "--version")).lines().findFirst().orElse(program);
  }

  long count(String name) throws IOException {
    return new ObjectMapper()
        .readTree(output(List.of(once, "stats", "--json")))
        .required(name)
        .asLong();
  }

  ProcessBuilder builder(Map<String, String> variables, List<String> command) {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    Map<String, String> environment = builder.environment();
    environment.keySet().removeIf(name -> NOT_INHERITED.stream().anyMatch(name::startsWith));
    environment.put("ONCE_DIR", directory + "/once");
    environment.put("CCACHE_DIR", directory + "/ccache");
    environment.put("XDG_CONFIG_HOME", directory.toString());
    environment.put("XDG_CONFIG_DIRS", directory.toString());
    environment.putAll(variables);
    return builder;
  }

  @Override
  public void close() throws IOException {
    output(List.of(once, "agent", "stop"));
    Scratch.delete(directory);
  }
}
