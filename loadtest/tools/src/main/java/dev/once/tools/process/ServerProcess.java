package dev.once.tools.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A real {@code once server}. */
public class ServerProcess extends Child {
  /** Has Netty check every buffer. A server that has logged a leak fails whoever stops it. */
  public static final String FIND_LEAKS =
      "-Dio.netty.leakDetection.level=paranoid -Dio.netty.leakDetection.targetRecords=0";

  private final Path log;
  public final String grpc;
  public final String http;

  /** The command must pass {@code --http}. It returns once the server listens. */
  public ServerProcess(ProcessBuilder builder, Path log) throws IOException {
    super(builder.redirectError(ProcessBuilder.Redirect.appendTo(log.toFile())));
    this.log = log;
    BufferedReader announcements = process.inputReader();
    http = address(announcements.readLine(), log);
    grpc = address(announcements.readLine(), log);
  }

  /** On loopback. Port 0 picks a free one. */
  public static ServerProcess start(String once, Path directory, int port, List<String> options)
      throws IOException {
    return start(once, directory, port, options, "");
  }

  /** Java's options win over those of the installation. */
  public static ServerProcess start(
      String once, Path directory, int port, List<String> options, String javaOptions)
      throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                once,
                "server",
                "--dir",
                directory.toString(),
                "--listen",
                "127.0.0.1:" + port,
                "--http",
                "127.0.0.1:0"));
    command.addAll(options);
    ProcessBuilder builder = new ProcessBuilder(command);
    if (!javaOptions.isEmpty()) {
      builder.environment().put("_JAVA_OPTIONS", javaOptions);
    }
    return new ServerProcess(builder, directory.resolveSibling(directory.getFileName() + ".log"));
  }

  private static String address(@Nullable String line, Path log) throws IOException {
    if (line == null || !line.startsWith("listening on ")) {
      throw new IOException("the server did not start: " + Files.readString(log));
    }
    return line.substring("listening on ".length());
  }

  public int port() {
    return URI.create(grpc).getPort();
  }

  /** The value of the sample with this name and these labels, as {@code /metrics} spells them. */
  public double metric(String sample) throws IOException {
    return metrics()
        .lines()
        .filter(line -> line.startsWith(sample + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(sample.length())))
        .findFirst()
        .orElseThrow(() -> new IOException("there is no metric " + sample));
  }

  public String metrics() throws IOException {
    try (InputStream page = URI.create(http + "/metrics").toURL().openStream()) {
      return new String(page.readAllBytes(), UTF_8);
    }
  }

  /** Collects its garbage, which is when Netty learns of a leak, and has it look. */
  public void collectGarbage() throws IOException {
    Commands.output(
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
            Long.toString(pid()),
            "GC.run"));
    // It reports leaks as it makes its next buffers.
    metric("once_writable");
  }

  public String log() throws IOException {
    return Files.readString(log);
  }

  @Override
  public int stop() {
    int status = super.stop();
    failIfItLeaked();
    return status;
  }

  @Override
  public void kill() {
    super.kill();
    failIfItLeaked();
  }

  private void failIfItLeaked() {
    try {
      if (Files.exists(log) && log().contains("LEAK:")) {
        throw new IllegalStateException("the server leaked a buffer: " + log());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
