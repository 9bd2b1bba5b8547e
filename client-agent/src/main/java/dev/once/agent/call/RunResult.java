package dev.once.agent.call;

import dev.once.agent.os.RawText;
import java.util.List;

/**
 * How a program ended, and what it printed.
 *
 * @param millis how long it ran
 * @param cpuMillis its processor time, with that of its children
 * @param isComplete false if it printed too much to keep
 * @param listing the depfile that it wrote for Once alone, its trace, or nothing
 * @param assemblerListing such a depfile from its assembler
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
public record RunResult(
    long millis,
    long cpuMillis,
    int waitStatus,
    boolean isComplete,
    byte[] stdout,
    byte[] stderr,
    byte[] listing,
    byte[] assemblerListing) {
  public RunResult(long millis, int waitStatus, boolean isComplete, byte[] stdout, byte[] stderr) {
    this(millis, millis, waitStatus, isComplete, stdout, stderr, new byte[0], new byte[0]);
  }

  /** Preprocessed text is kept, and so is the code in it. Taking it apart takes more copies. */
  private static final int KEPT_COPIES = 2;

  private static final int PASSING_COPIES = 3;

  /** The most that a program may print and still be heard. */
  public static final int MAX_PRINTED =
      (int) Math.min(256 << 20, WorkingMemory.BUDGET / (KEPT_COPIES + PASSING_COPIES));

  /** Call it before reading so many bytes of what a program has printed. */
  public static void reserveMemory(long bytes) {
    WorkingMemory.claim(KEPT_COPIES * bytes, PASSING_COPIES * bytes, "what the compiler printed");
  }

  public RunResult withStderr(byte[] other) {
    return new RunResult(
        millis, cpuMillis, waitStatus, isComplete, stdout, other, listing, assemblerListing);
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
