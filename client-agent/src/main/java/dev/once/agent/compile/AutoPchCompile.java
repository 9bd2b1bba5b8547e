package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.autopch.Sighting;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.proto.v1.Role;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Compiles one miss with an automatic PCH, where there is one. That compile is out of the caller's
 * sight, and its outputs stand only if it prints nothing.
 */
record AutoPchCompile(Job job, Plan plan, AutoPchs pchs) {
  /**
   * Parsing takes about this many times as long as preprocessing, which is all that is measured.
   */
  private static final double PARSE_FACTOR = 2.5;

  Optional<AutoPchs.Offer> findOffer(Evidence evidence) {
    // The audit of a hit must see what the bare compiler does.
    if (!plan.autoPch()
        || evidence.forAutoPch().isEmpty()
        || job.lookup().heldForVerifying().isPresent()) {
      return Optional.empty();
    }
    Closure closure = evidence.scan().orElseThrow().closure();
    return pchs.offer(
        new Sighting(
            plan.unit(),
            closure,
            closure.codeSize(closure.trail().size()),
            evidence.forAutoPch().get(),
            plan.keys(),
            job.tiers(),
            plan.inexact()));
  }

  /**
   * The evidence must have a preview, since a compile with a PCH cannot confirm the scan. Returns
   * false if the plain compile is needed after all.
   */
  boolean serve(
      AutoPchs.Offer offer, Evidence evidence, PathWatch inputs, Consumer<Keeper.Kept> onKept) {
    Unit unit = plan.unit();
    Preview preview = evidence.preview().orElseThrow();
    if (evidence.forAutoPch().isEmpty()
        || preview.depfile().isEmpty()
        || !evidence.hasPlainAssembly().getAsBoolean()) {
      return false;
    }
    List<String> command = unit.invocation().commandWithout(Effect.DEPFILE_OPTIONS);
    command.addAll(1, offer.options());
    command.add(unit.invocation().source());
    try (OutputWatch outputs = new OutputWatch(plan.outputs(), unit.call().directory())) {
      RunResult run = job.launcher().ask(unit.call().program(), command, List.of(), "");
      // The PCH holds the headers as they were at the scan, and the caller may have edited since.
      if (!run.isClean()
          || unit.files().findChange().isPresent()
          || inputs.findChange().isPresent()) {
        job.journal().counters().increment(Counter.AUTO_PCH_RETRIES);
        return false;
      }
      new Keeper(job, plan, evidence, Optional.empty(), Optional.empty())
          .take(run, outputs, inputs, Optional.of(offer.key()))
          .ifPresent(onKept);
    }
    count(Math.round(PARSE_FACTOR * preview.millis() * offer.share()));
    finish(preview.depfile().filter(unused -> unit.invocation().has(Effect.DEPFILE)));
    return true;
  }

  private void count(long savedMillis) {
    job.journal().counters().increment(Counter.AUTO_PCH_USES);
    job.journal().counters().add(Counter.AUTO_PCH_MILLIS_SAVED, savedMillis);
    job.trace().usedAutomaticPch(savedMillis);
    job.trace().submit();
  }

  private void finish(Optional<Depfile> depfile) {
    Launcher launcher = job.launcher();
    if (depfile.isPresent()) {
      Destination destination = requireNonNull(plan.destinations().get(Role.ROLE_DEPFILE));
      launcher.beginOutput(destination.placement(), destination.path());
      launcher.appendOutput(plan.outputs().retarget(depfile.get()));
    }
    if (!launcher.finish(0)) {
      launcher.exec(plan.unit().call().arguments());
    }
  }
}
