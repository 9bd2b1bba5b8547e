package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.autopch.Sighting;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.proto.v1.Role;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Compiles one miss with an automatic PCH, where there is one. That compile is out of the caller's
 * sight, and its outputs stand only if it prints nothing.
 */
record AutoPchCompile(Job job, Plan plan, AutoPchs pchs) {
  /**
   * Parsing takes about this many times as long as listing the files, which is all that is
   * measured.
   */
  private static final int PARSE_FACTOR = 3;

  /** Falls back on the plain compile, which gives its result to the keeper by itself. */
  void compile(Evidence evidence, Keeper keeper, Supplier<RunResult> plain) {
    // The audit of a hit must see what the bare compiler does.
    if (!plan.autoPch()
        || evidence.forAutoPch().isEmpty()
        || job.lookup().heldForVerifying().isPresent()) {
      RunResult unused = plain.get();
      return;
    }
    Unit unit = plan.unit();
    Optional<AutoPchs.Offer> offer =
        pchs.offer(
            new Sighting(
                unit,
                evidence.scan().orElseThrow().closure(),
                evidence.forAutoPch().get(),
                plan.keys(),
                job.tiers(),
                plan.inexact()));
    if (offer.isPresent() && job.lookup().isVerifying() && plan.isReproducible()) {
      RunResult run = new PchAudit(job, plan, pchs, offer.get()).around(plain);
      pchs.notePlainCompile(unit, run.isClean(), Optional.empty());
    } else if (offer.isEmpty() || !serveWith(offer.get(), keeper)) {
      pchs.notePlainCompile(unit, plain.get().isClean(), offer);
    }
  }

  private boolean serveWith(AutoPchs.Offer offer, Keeper keeper) {
    Unit unit = plan.unit();
    boolean wantsDepfile = unit.invocation().has(Effect.DEPFILE);
    Preview listing =
        unit.preview(
            wantsDepfile ? Preview.Kind.DEPFILE : Preview.Kind.FILES_LISTED, job.launcher());
    if (listing.depfile().isEmpty()) {
      return false;
    }
    List<String> command = unit.invocation().commandWithout(Effect.DEPFILE_OPTIONS);
    command.addAll(1, offer.options());
    command.add(unit.invocation().source());
    try (OutputWatch watch = new OutputWatch(plan.outputs(), unit.call().directory())) {
      RunResult run = job.launcher().ask(unit.call().program(), command, List.of(), "");
      // The PCH holds the headers as they were at the scan, and the caller may have edited since.
      if (!run.isClean() || unit.files().findChange().isPresent()) {
        job.journal().counters().increment(Counter.AUTO_PCH_RETRIES);
        return false;
      }
      keeper.take(run, watch, listing.depfile());
    }
    count(Math.round(PARSE_FACTOR * listing.millis() * offer.share()));
    finish(listing.depfile().filter(unused -> wantsDepfile));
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
