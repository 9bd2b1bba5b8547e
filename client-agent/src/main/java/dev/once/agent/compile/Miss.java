package dev.once.agent.compile;

import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import java.io.IOException;
import java.util.Optional;

/** One way to run a call that has missed, and to tell whether its result can be stored. */
sealed interface Miss permits PlainMiss, AutoPchMiss, AuditedPchMiss, TracedMiss, LinkMiss {
  OutputPlan outputs();

  RunResult run();

  /** Throws to say why the result must not be stored. */
  Decision check(RunResult run, OutputWatch written) throws IOException;

  /** Does what is left once the result has been stored, or not. */
  default void finish(RunResult run, Optional<Decision.Store> stored) {}
}
