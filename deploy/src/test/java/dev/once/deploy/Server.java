package dev.once.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;

/** A real {@code once server} on free loopback ports. */
final class Server implements AutoCloseable {
  final String grpc;
  final String http;
  private final Process process;

  Server(Machine machine, String options) throws IOException {
    process =
        machine
            .builder(
                machine.home,
                "exec once server --dir server --http 127.0.0.1:0 "
                    + (options.contains("--listen") ? "" : "--listen 127.0.0.1:0 ")
                    + options)
            .redirectError(
                ProcessBuilder.Redirect.appendTo(machine.home.resolve("server.log").toFile()))
            .start();
    BufferedReader announcements = process.inputReader();
    http = address(announcements, machine);
    grpc = address(announcements, machine);
  }

  private static String address(BufferedReader announcements, Machine machine) throws IOException {
    String line = announcements.readLine();
    assertThat(line).as(() -> machine.run("cat server.log").out()).startsWith("listening on ");
    return line.substring("listening on ".length());
  }

  int port() {
    return URI.create(grpc).getPort();
  }

  long pid() {
    return process.pid();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    process.destroy();
    process.onExit().join();
  }
}
