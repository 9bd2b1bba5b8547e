package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.proto.v1.Role;
import dev.once.server.store.Threads;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Compiles one miss with an automatic PCH, where there is one. Whatever such a compile prints, the
 * caller sees only what a plain one does.
 */
final class AutoPchCompile implements AutoCloseable {
  /**
   * Parsing takes about this many times as long as preprocessing, which is all that is measured.
   */
  private static final int PARSE_FACTOR = 3;

  private final Job job;
  private final Plan plan;
  private final Unit unit;
  private final AutoPchs pchs;
  private @Nullable PchTrial trial;

  AutoPchCompile(Job job, Plan plan, AutoPchs pchs) {
    this.job = job;
    this.plan = plan;
    this.pchs = pchs;
    unit = plan.unit();
  }

  /** For a unit that is being edited, its last PCH is tried meanwhile. */
  Preview preview(Scan scan) {
    Preview.Kind kind =
        plan.autoPch() && unit.invocation().has(Effect.DEPFILE)
            ? Preview.Kind.WITH_DEPFILE
            : Preview.Kind.PLAIN;
    Optional<AutoPchs.Offer> likely =
        plan.autoPch() && !job.lookup().isVerifying()
            ? pchs.offerAgainIfEdited(unit, scan.closure(), plan.keys())
            : Optional.empty();
    if (likely.isEmpty()) {
      return unit.preview(kind, job.launcher());
    }
    // Someone is waiting for this one unit, and its code is new, so no key would hit anyway.
    CompletableFuture<Preview> preview =
        CompletableFuture.supplyAsync(
            () -> unit.preview(kind, pchs.runnerFor(unit.call())),
            task -> Threads.named("alongside").newThread(task).start());
    trial = new PchTrial(plan, likely.get(), job.launcher());
    try {
      return preview.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof Bypass bypass ? bypass : e;
    }
  }

  /** Falls back on the plain compile, which gives its result to the keeper by itself. */
  void compile(Evidence evidence, Keeper keeper, Supplier<RunResult> plain) {
    // The audit of a hit must see what the bare compiler does.
    if (!plan.autoPch()
        || !evidence.suitsAutoPch()
        || job.lookup().heldForVerifying().isPresent()) {
      close();
      pchs.forgetOffer(unit);
      RunResult unused = plain.get();
      return;
    }
    Optional<AutoPchs.Offer> offer = findOffer(evidence);
    if (offer.isPresent() && job.lookup().isVerifying() && plan.isReproducible()) {
      RunResult run = new PchAudit(job, plan, pchs, offer.get()).around(plain);
      pchs.notePlainCompile(unit, run.isClean(), Optional.empty());
    } else if (offer.isEmpty() || !serveWith(offer.get(), evidence.preview(), keeper)) {
      close();
      pchs.notePlainCompile(unit, plain.get().isClean(), offer);
    }
  }

  private Optional<AutoPchs.Offer> findOffer(Evidence evidence) {
    Preview preview = evidence.preview();
    if (unit.invocation().has(Effect.DEPFILE) && preview.depfile().isEmpty()) {
      return Optional.empty();
    }
    return pchs.offer(
        new AutoPchs.Sighting(
            unit,
            evidence.scan().orElseThrow().closure(),
            preview.text(),
            plan.keys(),
            job.tiers(),
            plan.inexact()));
  }

  private boolean serveWith(AutoPchs.Offer offer, Preview preview, Keeper keeper) {
    if (trial == null || !trial.offer().equals(offer)) {
      close();
      trial = new PchTrial(plan, offer, job.launcher());
    }
    // The PCH holds the headers as they were at the scan, and the caller may have edited since.
    if (!trial.run().isClean() || unit.files().findChange().isPresent()) {
      job.journal().counters().increment(Counter.AUTO_PCH_RETRIES);
      return false;
    }
    Optional<byte[]> depfile =
        preview
            .depfile()
            .filter(unused -> unit.invocation().has(Effect.DEPFILE))
            .map(plan.outputs()::retarget);
    keeper.take(trial.run(), trial.watch(), depfile);
    close();
    count(PARSE_FACTOR * preview.millis() * offer.codeSize() / preview.text().code().length());
    finish(depfile);
    return true;
  }

  private void count(long savedMillis) {
    job.journal().counters().increment(Counter.AUTO_PCH_USES);
    job.journal().counters().add(Counter.AUTO_PCH_MILLIS_SAVED, savedMillis);
    job.trace().usedAutomaticPch(savedMillis);
    job.trace().submit();
  }

  private void finish(Optional<byte[]> depfile) {
    Launcher launcher = job.launcher();
    if (depfile.isPresent()) {
      Destination destination = requireNonNull(plan.destinations().get(Role.ROLE_DEPFILE));
      launcher.beginOutput(destination.placement(), destination.path());
      launcher.appendOutput(depfile.get());
    }
    if (!launcher.finish(0)) {
      launcher.exec(unit.call().arguments());
    }
  }

  /** Gives up the trial, so that another run may write the same outputs. */
  @Override
  public void close() {
    if (trial != null) {
      trial.close();
      trial = null;
    }
  }
}
