package dev.once.agent.preamble;

import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.os.ChildProcess;
import dev.once.agent.os.Environment;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs a compiler that no build waits for, in the surroundings of the call that gave the idea. */
final class BackgroundRunner implements AutoCloseable {
  private @Nullable ChildProcess running;
  private boolean closed;

  RunResult run(Call call, Scratch scratch, String stdin) throws IOException {
    Environment environment = call.environment();
    // The caller's temporary directory may be gone by now.
    List<String> variables = new ArrayList<>(List.of("TMPDIR=" + scratch.rawPath("")));
    variables.addAll(environment.assignments(environment.names()));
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
              List.of(scratch.rawPath(stdin), scratch.rawPath("out"), scratch.rawPath("err")));
      running = child;
    }
    long start = System.nanoTime();
    int status = child.waitFor();
    return new RunResult(
        TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start),
        status,
        true,
        Files.readAllBytes(scratch.path("out")),
        Files.readAllBytes(scratch.path("err")));
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (running != null) {
      running.kill();
    }
  }
}
