package dev.once.loadtest.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A real {@code once server}. */
public class ServerProcess extends Child {
  public final String grpc;
  public final String http;

  /** The command must pass {@code --http}. It returns once the server listens. */
  public ServerProcess(ProcessBuilder builder, Path log) throws IOException {
    super(builder.redirectError(ProcessBuilder.Redirect.appendTo(log.toFile())));
    BufferedReader announcements = process.inputReader();
    http = address(announcements.readLine(), log);
    grpc = address(announcements.readLine(), log);
  }

  /** On loopback. Port 0 picks a free one. */
  public static ServerProcess start(String once, Path directory, int port, List<String> options)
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
    return new ServerProcess(
        new ProcessBuilder(command), directory.resolveSibling(directory.getFileName() + ".log"));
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
    try (InputStream page = URI.create(http + "/metrics").toURL().openStream()) {
      return new String(page.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> line.startsWith(sample + " "))
          .mapToDouble(line -> Double.parseDouble(line.substring(sample.length())))
          .findFirst()
          .orElseThrow(() -> new IOException("there is no metric " + sample));
    }
  }
}
