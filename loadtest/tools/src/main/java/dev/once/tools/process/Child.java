package dev.once.tools.process;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;

/** A process that can be stopped in each of the ways that servers stop. */
public class Child implements AutoCloseable {
  protected final Process process;

  public Child(ProcessBuilder builder) throws IOException {
    process = builder.start();
  }

  public static boolean listens(int port) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.isConnected();
    } catch (IOException e) {
      return false;
    }
  }

  public long pid() {
    return process.pid();
  }

  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  public void freeze() throws IOException {
    signal("STOP");
  }

  public void thaw() throws IOException {
    signal("CONT");
  }

  public void signal(String name) throws IOException {
    new ProcessBuilder("kill", "-" + name, Long.toString(pid())).start().onExit().join();
  }

  /** Sends SIGTERM, and returns the exit status. */
  public int stop() {
    process.toHandle().destroy();
    return process.onExit().join().exitValue();
  }

  /** The most memory that it has had resident. */
  public long peakResidentBytes() throws IOException {
    return peakResidentBytes(pid());
  }

  public static long peakResidentBytes(long pid) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + pid + "/status")).stream()
        .filter(line -> line.startsWith("VmHWM:"))
        .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
        .sum();
  }

  @Override
  public void close() {
    kill();
  }
}
