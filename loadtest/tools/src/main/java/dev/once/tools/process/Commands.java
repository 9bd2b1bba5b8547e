package dev.once.tools.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a command to its end. */
public final class Commands {
  private Commands() {}

  /** Returns what it printed, or throws if it failed. */
  public static String output(ProcessBuilder command) throws IOException {
    Process process = command.redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(command.command() + " failed: " + output);
    }
    return output;
  }

  /** Returns the secret. The options are separated by blanks. */
  public static String addToken(String once, Path file, String options) throws IOException {
    List<String> command =
        new ArrayList<>(List.of(once, "token", "add", "--tokens", file.toString()));
    command.addAll(List.of(options.split(" ")));
    return output(new ProcessBuilder(command))
        .lines()
        .filter(line -> line.startsWith("once_"))
        .findFirst()
        .orElseThrow();
  }
}
