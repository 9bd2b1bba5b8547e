package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.family.Unit;
import java.util.List;

/**
 * A compile with an automatic PCH, out of the caller's sight. Its outputs stand only if it is
 * clean.
 */
final class PchTrial implements AutoCloseable {
  private final AutoPchs.Offer offer;
  private final OutputWatch watch;
  private final RunResult run;

  PchTrial(Plan plan, AutoPchs.Offer offer, Launcher launcher) {
    this.offer = offer;
    Unit unit = plan.unit();
    List<String> command = unit.invocation().commandWithout(Effect.DEPFILE_OPTIONS);
    command.addAll(1, offer.options());
    command.add(unit.invocation().source());
    watch = new OutputWatch(plan.outputs(), unit.call().directory());
    try {
      run = launcher.ask(unit.call().program(), command, List.of(), "");
    } catch (RuntimeException e) {
      watch.close();
      throw e;
    }
  }

  AutoPchs.Offer offer() {
    return offer;
  }

  OutputWatch watch() {
    return watch;
  }

  RunResult run() {
    return run;
  }

  @Override
  public void close() {
    watch.close();
  }
}
