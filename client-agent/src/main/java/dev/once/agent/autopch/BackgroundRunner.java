package dev.once.agent.autopch;

import dev.once.agent.call.Call;
import dev.once.agent.call.RunResult;
import dev.once.agent.os.ChildProcess;
import dev.once.agent.os.Environment;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Runs a compiler from the agent, in a call's directory and environment. */
final class BackgroundRunner implements AutoCloseable {
  private static final long MILLIS_PER_TICK = 10;

  private final LongConsumer charge;
  private @Nullable ChildProcess running;
  private boolean closed;
  private long totalMillis;

  BackgroundRunner() {
    this(millis -> {});
  }

  /** Tells the milliseconds of each run. */
  BackgroundRunner(LongConsumer charge) {
    this.charge = charge;
  }

  RunResult run(Call call, Scratch scratch) throws IOException {
    Files.write(scratch.path("once-empty"), new byte[0]);
    return run(call, List.of(), scratch, "once-empty");
  }

  /**
   * The overrides are NAME=VALUE, or NAME to unset it, and stdin is the name of a file in the
   * scratch directory.
   */
  RunResult run(Call call, List<String> overrides, Scratch scratch, String stdin)
      throws IOException {
    List<String> assignments = new ArrayList<>(overrides);
    // The caller's temporary directory may be gone by now.
    assignments.add("TMPDIR=" + scratch.rawPath(""));
    assignments.addAll(call.environment().assignments(call.environment().names()));
    Environment merged = new Environment(assignments);
    List<String> variables =
        merged.assignments(
            merged.names().stream().filter(name -> !overrides.contains(name)).toList());
    long before = millisOfChildren();
    ChildProcess child;
    synchronized (this) {
      if (closed) {
        throw new InterruptedIOException("the agent is stopping");
      }
      child =
          new ChildProcess(
              call.program(),
              call.arguments(),
              variables,
              call.directory(),
              List.of(
                  scratch.rawPath(stdin),
                  scratch.rawPath("once-out"),
                  scratch.rawPath("once-err")));
      running = child;
    }
    long start = System.nanoTime();
    int status = child.waitFor();
    // Busy cores lengthen the one, and the agent's other children the other.
    long millis =
        Math.min(
            TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start), millisOfChildren() - before);
    charge.accept(millis);
    totalMillis += millis;
    RunResult.reserveMemory(
        Files.size(scratch.path("once-out")) + Files.size(scratch.path("once-err")));
    return new RunResult(
        millis,
        status,
        true,
        Files.readAllBytes(scratch.path("once-out")),
        Files.readAllBytes(scratch.path("once-err")));
  }

  /** Of all its runs so far, for the thread that makes them. */
  long millis() {
    return totalMillis;
  }

  /** The processor time of those that have ended: cutime and cstime in proc(5). */
  private static long millisOfChildren() throws IOException {
    String stat = RawText.of(Files.readAllBytes(Path.of("/proc/self/stat")));
    String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
    return MILLIS_PER_TICK * (Long.parseLong(fields[13]) + Long.parseLong(fields[14]));
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (running != null) {
      running.kill();
    }
  }
}
