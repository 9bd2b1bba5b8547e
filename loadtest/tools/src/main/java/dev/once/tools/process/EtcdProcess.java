package dev.once.tools.process;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Debian's etcd, on free loopback ports. */
public final class EtcdProcess implements AutoCloseable {
  public final int port = freePort();

  private final ProcessBuilder builder;
  private Child process;

  /** The scheme is "https" if the options have certificates. */
  public EtcdProcess(Path directory, String scheme, List<String> options) throws IOException {
    String clients = scheme + "://127.0.0.1:" + port;
    String peers = "http://127.0.0.1:" + freePort();
    List<String> command =
        new ArrayList<>(
            List.of(
                "etcd",
                "--data-dir=etcd",
                "--listen-client-urls=" + clients,
                "--advertise-client-urls=" + clients,
                "--listen-peer-urls=" + peers,
                "--initial-advertise-peer-urls=" + peers,
                "--initial-cluster=default=" + peers));
    command.addAll(options);
    builder =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(
                ProcessBuilder.Redirect.appendTo(directory.resolve("etcd.log").toFile()));
    process = launch();
  }

  public static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  private Child launch() throws IOException {
    Child child = new Child(builder);
    Await.until("etcd listens", () -> Child.listens(port));
    return child;
  }

  /** After {@link #close}, with the data that it had. */
  public void restart() throws IOException {
    process = launch();
  }

  @Override
  public void close() {
    process.kill();
  }
}
