package dev.once.agent.daemon;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.primitives.Ints;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.core.store.Host;
import java.io.IOException;
import java.util.function.IntSupplier;

/** How many compiles the agent serves at a time. Each takes a thread for as long as it runs. */
final class Capacity {
  /**
   * As in {@code processes.h}. Under a lower limit on processes the agent is in the build's way.
   */
  static final int MIN_PROCESSES = 64;

  private static final int MAX_CALLS = 256;
  private static final int MIN_USUAL_CALLS = 16;
  private static final int CALLS_PER_CORE = 4;

  private static final long HEAP_PER_CALL = 8 << 20;

  /** For the jars and the store. */
  private static final int OTHER_DESCRIPTORS = 160;

  private static final int DESCRIPTORS_PER_CALL = 8;

  /** Java's, the store's, and one of each pool. */
  private static final int OTHER_THREADS = 26;

  /** Beyond the waiting launcher: our thread, the compiler's driver, and what that runs. */
  private static final int PROCESSES_PER_CALL = 3;

  private final int cores;
  private final long heap;
  private final int descriptors;
  private final IntSupplier processes;
  private final IntSupplier runnable;

  Capacity(int cores, long heap, int descriptors, IntSupplier processes, IntSupplier runnable) {
    this.cores = cores;
    this.heap = heap;
    this.descriptors = descriptors;
    this.processes = processes;
    this.runnable = runnable;
  }

  static Capacity ofHost() {
    return new Capacity(
        Runtime.getRuntime().availableProcessors(),
        Host.HEAP,
        Host.DESCRIPTORS,
        Host::processes,
        Capacity::countRunnable);
  }

  /**
   * A bare compile takes two processes, and a waiting launcher one. So a build that fits its limit
   * bare still fits if the agent and the compiles that it lets run take half.
   */
  int maxCalls() {
    return Math.max(
        1,
        Ints.min(
            (int) Math.min(MAX_CALLS, heap / HEAP_PER_CALL),
            (descriptors - OTHER_DESCRIPTORS) / DESCRIPTORS_PER_CALL,
            (processes.getAsInt() / 2 - OTHER_THREADS) / PROCESSES_PER_CALL));
  }

  /** More than usual are taken only while cores are idle, as when the compilers run elsewhere. */
  boolean hasRoomBeside(int calls) {
    return calls < maxCalls()
        && (calls < Math.max(MIN_USUAL_CALLS, CALLS_PER_CORE * cores)
            || runnable.getAsInt() <= cores);
  }

  /** The threads of the machine that want a core now, including this one. */
  private static int countRunnable() {
    try {
      return Integer.parseInt(
          Splitter.on(CharMatcher.anyOf(" /"))
              .splitToList(RawText.of(RawFiles.read("/proc/loadavg", 256)))
              .get(3));
    } catch (IOException e) {
      return Integer.MAX_VALUE;
    }
  }
}
