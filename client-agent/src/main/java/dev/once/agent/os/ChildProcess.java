package dev.once.agent.os;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A process with a group of its own, started from raw text. */
public final class ChildProcess {
  private final int pid;
  private boolean ended;

  /** The streams are the paths of its stdin, stdout and stderr. */
  public ChildProcess(
      String program,
      List<String> arguments,
      List<String> environment,
      String directory,
      List<String> streams)
      throws IOException {
    List<String> paths = new ArrayList<>(List.of(program, directory));
    paths.addAll(streams);
    pid =
        Posix.check(Posix.spawn(terminated(paths), terminated(arguments), terminated(environment)));
  }

  private static byte[] terminated(List<String> strings) {
    return RawText.bytes(
        strings.stream().map(string -> string + "\0").collect(Collectors.joining()));
  }

  /** Returns the status as {@code waitpid} gives it. */
  public int waitFor() throws IOException {
    int status = Posix.waitFor(pid);
    synchronized (this) {
      ended = true;
    }
    return Posix.check(status);
  }

  /** Kills it with all that it started. */
  public synchronized void kill() {
    if (!ended) {
      Posix.killGroup(pid);
    }
  }
}
