package dev.once.agent.call;

import dev.once.agent.os.RawText;
import java.util.List;

/** How a program ended, and what it printed. */
public final class RunResult {
  private final long millis;
  private final int waitStatus;
  private final boolean complete;
  private final byte[] stdout;
  private final byte[] stderr;
  private final byte[] listing;
  private final byte[] assemblerListing;

  public RunResult(long millis, int waitStatus, boolean complete, byte[] stdout, byte[] stderr) {
    this(millis, waitStatus, complete, stdout, stderr, new byte[0], new byte[0]);
  }

  public RunResult(
      long millis,
      int waitStatus,
      boolean complete,
      byte[] stdout,
      byte[] stderr,
      byte[] listing,
      byte[] assemblerListing) {
    this.listing = listing;
    this.assemblerListing = assemblerListing;
    this.millis = millis;
    this.waitStatus = waitStatus;
    this.complete = complete;
    this.stdout = stdout;
    this.stderr = stderr;
  }

  /** How long it ran. */
  public long millis() {
    return millis;
  }

  /** Whether it succeeded and printed nothing. */
  public boolean isClean() {
    return succeeded() && complete && stdout.length == 0 && stderr.length == 0;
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

  /** False if it printed too much to keep. */
  public boolean isComplete() {
    return complete;
  }

  public byte[] stdout() {
    return stdout;
  }

  public byte[] stderr() {
    return stderr;
  }

  /** The depfile that it wrote for Once alone, or nothing. */
  public byte[] listing() {
    return listing;
  }

  /** The same from its assembler. */
  public byte[] assemblerListing() {
    return assemblerListing;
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
