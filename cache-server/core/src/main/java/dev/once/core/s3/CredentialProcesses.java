package dev.once.core.s3;

import dev.once.core.s3.CredentialSource.Grant;
import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.InstantSource;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/**
 * Runs the profiles' {@code credential_process} with the caller's variables, as the SDK cannot.
 * What a command has printed outlasts a change of AWS's files, which many such programs write to.
 */
final class CredentialProcesses implements AutoCloseable {
  /** Long enough for a person to sign in. */
  private static final int LIMIT_SECONDS = 120;

  /** What a pipe holds, so the program ends before it is read. */
  private static final int MAX_OUTPUT = 64 << 10;

  private final Map<String, String> variables;
  private final InstantSource clock;
  private final Map<String, CredentialSource> byCommand = new ConcurrentHashMap<>();
  private final Set<Process> running = ConcurrentHashMap.newKeySet();
  private volatile boolean isClosed;

  CredentialProcesses(Map<String, String> variables, InstantSource clock) {
    this.variables = variables;
    this.clock = clock;
  }

  CredentialSource source(Profile profile, String command) {
    return byCommand.computeIfAbsent(
        command,
        unused ->
            new CredentialSource(
                "the credential_process of " + profile, clock, () -> run(command)));
  }

  /** What it says on stderr is dropped, since that may have secrets. */
  private Grant run(String command) throws IOException {
    if (isClosed) {
      throw new IOException("the bucket is closed");
    }
    ProcessBuilder builder =
        new ProcessBuilder("/bin/sh", "-c", command)
            .redirectInput(new File("/dev/null"))
            .redirectError(ProcessBuilder.Redirect.DISCARD);
    builder.environment().clear();
    builder.environment().putAll(variables);
    Process process = builder.start();
    running.add(process);
    try {
      if (!process.waitFor(isClosed ? 0 : LIMIT_SECONDS, TimeUnit.SECONDS)) {
        throw new IOException("it did not end within " + LIMIT_SECONDS + " s");
      }
      if (process.exitValue() != 0) {
        throw new IOException("it exited with " + process.exitValue());
      }
      return JsonCredentials.parse(process.getInputStream().readNBytes(MAX_OUTPUT));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("it was interrupted");
    } finally {
      running.remove(process);
      end(process);
    }
  }

  private static void end(Process process) {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
  }

  @Override
  public void close() {
    isClosed = true;
    running.forEach(CredentialProcesses::end);
  }
}
