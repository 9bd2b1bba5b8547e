package dev.once.agent.os;

import java.io.IOException;
import java.nio.file.Path;
import java.util.function.LongSupplier;

/** What Java does not offer of its own process. */
public final class ThisProcess {
  private ThisProcess() {}

  /** Tells any thread how much processor time the calling one has used, in nanoseconds. */
  public static LongSupplier clockOfThread() {
    int thread = Posix.threadId();
    return () -> Posix.threadTime(thread);
  }

  /** Gives the system back the memory that is not in use. */
  public static void returnMemory() {
    System.gc();
    Posix.trimMalloc();
  }

  /** From now on stdout and stderr, where Java says why it ends, go to this file. */
  public static void printTo(Path file) throws IOException {
    Posix.check(Posix.printTo(RawText.bytes(file.toString())));
  }
}
