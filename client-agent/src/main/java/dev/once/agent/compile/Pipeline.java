package dev.once.agent.compile;

import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.key.Binding;
import dev.once.agent.key.ConfigureChecks;
import java.io.IOException;
import java.util.Optional;

/** The way of every call, scanned or traced. {@code docs/architecture.md} walks through it. */
record Pipeline(Job job, Results results) {
  void serve(Inputs inputs) {
    for (Candidate candidate : inputs.candidates()) {
      if (results.deliver(candidate)) {
        candidate.remember().run();
        return;
      }
    }
    Miss miss = inputs.prepareMiss();
    while (true) {
      try (OutputWatch written = new OutputWatch(miss.outputs(), job.call.directory())) {
        RunResult run = miss.run();
        Decision decision = check(miss, run, written);
        if (decision instanceof Decision.Redo redo) {
          miss = redo.miss();
          continue;
        }
        Optional<Decision.Store> stored = results.settle(decision, run, miss.outputs().source());
        if (job.release(run)) {
          miss.finish(run, stored);
          job.confirm();
        }
        return;
      }
    }
  }

  /** The program has run and its outputs stand, so it is too late to bypass. */
  private Decision check(Miss miss, RunResult run, OutputWatch written) {
    try {
      Decision decision = miss.check(run, written);
      if (decision instanceof Decision.Store store) {
        ConfigureChecks.refuseIfBound(
            job.call.directory(), store.binding().paths().compareTo(Binding.Paths.ROOTS) >= 0);
      }
      return decision;
    } catch (IOException | Bypass doubt) {
      if (doubt instanceof Bypass check && check.reason() == Reason.CONFIGURE_CHECK) {
        return new Decision.PassedThrough(check);
      }
      return new Decision.DontStore(String.valueOf(doubt.getMessage()));
    }
  }
}
