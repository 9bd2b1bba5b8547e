package dev.once.tools.bench;

import java.io.IOException;
import java.time.Duration;

/** Follows the processor time of one agent, from its start. */
final class AgentMeter {
  private static final Duration QUIET = Duration.ofMillis(60);
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  private final ProcessHandle agent;
  private ProcessorTime read = ProcessorTime.NONE;

  /** The argument is what {@code once agent status} printed. */
  AgentMeter(String status) throws IOException {
    agent =
        ProcessHandle.of(Long.parseLong(status.replaceFirst("(?s).*pid (\\d+).*", "$1")))
            .orElseThrow(() -> new IOException("The agent has gone."));
  }

  boolean isAlive() {
    return agent.isAlive();
  }

  /** Since the last reading. */
  ProcessorTime take() throws IOException {
    ProcessorTime before = read;
    read = ProcessorTime.of(agent);
    return read.minus(before);
  }

  /** A flush does not wait for all that the agent does with idle cores. */
  void awaitRest() throws IOException, InterruptedException {
    for (long start = System.nanoTime(); System.nanoTime() - start < PATIENCE.toNanos(); ) {
      long before = ProcessorTime.of(agent).millis();
      Thread.sleep(QUIET.toMillis());
      if (agent.children().findAny().isEmpty()
          && ProcessorTime.of(agent).millis() - before < QUIET.toMillis() / 3) {
        return;
      }
    }
    throw new IOException("The agent is still at work, five minutes after the build.");
  }
}
