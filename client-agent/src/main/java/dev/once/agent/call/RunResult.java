package dev.once.agent.call;

import dev.once.agent.os.RawText;
import java.util.List;

/**
 * How a program ended, and what it printed.
 *
 * @param millis how long it ran
 * @param isComplete false if it printed too much to keep
 * @param listing the depfile that it wrote for Once alone, its trace, or nothing
 * @param assemblerListing such a depfile from its assembler
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
public record RunResult(
    long millis,
    int waitStatus,
    boolean isComplete,
    byte[] stdout,
    byte[] stderr,
    byte[] listing,
    byte[] assemblerListing) {
  public RunResult(long millis, int waitStatus, boolean isComplete, byte[] stdout, byte[] stderr) {
    this(millis, waitStatus, isComplete, stdout, stderr, new byte[0], new byte[0]);
  }

  /** Whether it succeeded and printed nothing. */
  public boolean isClean() {
    return succeeded() && isComplete && stdout.length == 0 && stderr.length == 0;
  }

  public boolean succeeded() {
    return waitStatus == 0;
  }

  public boolean exitedWith(int status) {
    return waitStatus == status << 8;
  }

  /** As opposed to being killed by a signal. */
  public boolean exitedByItself() {
    return (waitStatus & 0x7f) == 0;
  }

  /** The first line of stderr that speaks of an error, or failing that the first of all. Raw. */
  public String complaint() {
    List<String> lines = RawText.of(stderr).lines().toList();
    return lines.stream()
        .filter(line -> line.contains("error"))
        .findFirst()
        .or(() -> lines.stream().findFirst())
        .orElse("no message");
  }
}
