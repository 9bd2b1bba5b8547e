package dev.once.agent.daemon;

import dev.once.agent.os.RawText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Tells when the agent has outstayed the job that started it: a tracer, a sandbox or a supervisor
 * that waits for all its descendants has only agents left to wait for.
 */
final class Supervisor {
  private static final Path SELF = Path.of("/proc/self/status");

  /** One that attaches later is a debugger, which can detach again. */
  private final long tracer = field("TracerPid");

  /** A sign of the job's life, which saves looking through all processes while it lasts. */
  private Optional<ProcessHandle> neighbour = Optional.empty();

  boolean waitsOnlyForAgents() {
    if (neighbour.filter(ProcessHandle::isAlive).isPresent()) {
      return false;
    }
    long waiter = tracer != 0 && tracer == field("TracerPid") ? tracer : field("PPid");
    // The first process adopts every orphan. In a container it often just sleeps, with no child.
    if (waiter == 0 || (waiter == 1 && waiter != tracer && !isWaiting(waiter))) {
      return false;
    }
    Optional<ProcessHandle> process = ProcessHandle.of(waiter);
    neighbour =
        process.flatMap(parent -> parent.children().filter(child -> !isAgent(child)).findAny());
    return process.isPresent() && neighbour.isEmpty();
  }

  private static boolean isWaiting(long pid) {
    return read(pid, "wchan").equals("do_wait") || read(pid, "comm").equals("bwrap\n");
  }

  private static boolean isAgent(ProcessHandle process) {
    return read(process.pid(), "cmdline").endsWith("\0dev.once.deploy.AgentMain\0");
  }

  private static long field(String name) {
    return read(SELF)
        .lines()
        .filter(line -> line.startsWith(name + ":"))
        .mapToLong(line -> Long.parseLong(line.substring(name.length() + 1).strip()))
        .findFirst()
        .orElse(0);
  }

  private static String read(long pid, String file) {
    return read(Path.of("/proc/" + pid, file));
  }

  private static String read(Path file) {
    try {
      return RawText.of(Files.readAllBytes(file));
    } catch (IOException e) {
      return "";
    }
  }
}
