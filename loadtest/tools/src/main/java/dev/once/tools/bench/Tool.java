package dev.once.tools.bench;

import java.io.IOException;
import java.util.Map;

/** A way to compile: bare, or through a cache that starts empty. */
interface Tool extends AutoCloseable {
  /** One whose cache can have a server behind it. */
  interface Sharing extends Tool {
    /** Starts an empty server on loopback, which later builds use. */
    void connect() throws IOException;

    /** As on a new machine. */
    void forget() throws IOException;
  }

  String name();

  String version() throws IOException;

  /** What goes before the compiler's name. It may be empty. */
  String launcher();

  Map<String, String> variables();

  void zeroCounts() throws IOException;

  Outcomes counts() throws IOException;

  /** Waits for the work that a build left running, which would slow the next tool. */
  default void drain() throws IOException, InterruptedException {}

  /** What its agent has used since this was last asked. Call it after {@link #drain}. */
  default ProcessorTime takeAgentTime() throws IOException {
    return ProcessorTime.NONE;
  }

  /** Makes the next build pay for starting it. */
  default void stopAgent() throws IOException {}

  @Override
  default void close() throws IOException {}
}
