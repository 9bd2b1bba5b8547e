package dev.once.core.s3;

import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import software.amazon.awssdk.auth.credentials.AwsCredentials;

/** Runs a profile's {@code credential_process} with the caller's variables, as the SDK cannot. */
final class ProcessCredentials {
  private static final int LIMIT_SECONDS = 60;

  /** What a pipe holds, so the program ends before it is read. */
  private static final int MAX_OUTPUT = 64 << 10;

  private ProcessCredentials() {}

  /** What it says on stderr is dropped, since that may have secrets. */
  static AwsCredentials fetch(String command, Map<String, String> variables) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder("/bin/sh", "-c", command)
            .redirectInput(new File("/dev/null"))
            .redirectError(ProcessBuilder.Redirect.DISCARD);
    builder.environment().clear();
    builder.environment().putAll(variables);
    Process process = builder.start();
    try {
      if (!process.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS)) {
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
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
  }
}
