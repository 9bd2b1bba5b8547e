package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Stage;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.TextAudit;
import dev.once.agent.launcher.Runner;
import dev.once.agent.preamble.AutoPchs;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Closure;
import dev.once.agent.scan.ScanCheck;
import dev.once.agent.scan.Unit;
import dev.once.server.store.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** A unit whose content key missed: checks the scan, tries the preprocessed key, and compiles. */
final class ScannedMiss {
  private final Job job;
  private final Plan plan;
  private final Unit unit;
  private final Closure closure;
  private final KeySet contentKeys;
  private final AutoPchs pchs;

  ScannedMiss(Job job, Plan plan, Closure closure, KeySet contentKeys, AutoPchs pchs) {
    this.job = job;
    this.plan = plan;
    unit = plan.unit();
    this.closure = closure;
    this.contentKeys = contentKeys;
    this.pchs = pchs;
  }

  /**
   * Returns how the compiler contradicts the scan, in which case the call is still to be served.
   */
  Optional<String> serve() {
    if (closure.optionPragmas().hideCode()) {
      compileWhatPragmasHide();
      return Optional.empty();
    }
    Optional<AutoPchs.Offer> likely =
        mayUsePch() && !job.lookup().isVerifying()
            ? pchs.offerAgainIfEdited(unit, closure, plan.keys())
            : Optional.empty();
    if (likely.isEmpty()) {
      return serve(preprocess(job.launcher()), Optional.empty());
    }
    // Someone is waiting for this one unit, and its code is new, so no key would hit anyway.
    CompletableFuture<Preprocessing> preprocessing =
        CompletableFuture.supplyAsync(
            () -> preprocess(pchs.runnerFor(unit.call())),
            task -> Threads.named("alongside").newThread(task).start());
    try (PchTrial trial = new PchTrial(plan, likely.get(), job.launcher())) {
      return serve(preprocessing.join(), Optional.of(trial));
    } catch (CompletionException e) {
      throw e.getCause() instanceof Bypass bypass ? bypass : e;
    }
  }

  /** The text of {@code -E} is no evidence here, so an extra compile stands in for it. */
  private void compileWhatPragmasHide() {
    if (unit.invocation().stage() == Stage.PRECOMPILED_HEADER) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "with code that depends on #pragma GCC target");
    }
    Preprocessing assembly = Preprocessing.compiled(unit, job.launcher());
    ScanCheck.requireScanned(unit, closure, List.of(), assembly.filesRead());
    Binding binding = TextAudit.bindingOfAssembly(assembly.text());
    job.miss(plan, assembly, List.of(contentKeys), binding, unit.files()::findChange).compile();
  }

  /** An audit must see what the bare compiler does. */
  private boolean mayUsePch() {
    return plan.autoPch() && job.lookup().heldForVerifying().isEmpty();
  }

  private Preprocessing preprocess(Runner runner) {
    return plan.autoPch() && unit.invocation().has(Effect.DEPFILE)
        ? Preprocessing.withDepfile(unit, runner)
        : Preprocessing.plain(unit, runner);
  }

  private Optional<String> serve(Preprocessing preprocessing, Optional<PchTrial> trial) {
    TextAudit audit = new TextAudit(unit, preprocessing.text());
    Binding binding = audit.binding(plan.location(), false);
    List<KeySet> keys = new ArrayList<>(List.of(contentKeys));
    if (unit.invocation().language().needsPreprocessing()) {
      Optional<String> disagreement =
          ScanCheck.findDisagreement(unit, closure, preprocessing.text());
      if (disagreement.isPresent()) {
        trial.ifPresent(PchTrial::close);
        return disagreement;
      }
      closure.optionPragmas().requireAllMet(preprocessing.text(), unit, job.launcher());
      if (plan.keys().allowsPreprocessed()
          && preprocessing.isSilent()
          && !audit.enablesWarnings()) {
        KeySet preprocessedKeys = plan.keys().preprocessed(closure, preprocessing.text());
        if (hitsPreprocessed(preprocessedKeys, binding)) {
          return Optional.empty();
        }
        keys.add(preprocessedKeys);
      }
    }
    Miss miss = job.miss(plan, preprocessing, keys, binding, unit.files()::findChange);
    // A PCH would freeze the time, and does not carry the state of these pragmas.
    if (mayUsePch()
        && preprocessing.isSilent()
        && !binding.epoch()
        && !audit.changesMacrosWhenCompiled()) {
      miss.compileWithAutoPch(
          pchs,
          new AutoPchs.Sighting(unit, closure, preprocessing.text(), plan.keys(), job.tiers()),
          preprocessing,
          trial);
    } else {
      trial.ifPresent(PchTrial::close);
      pchs.forgetOffer(unit);
      miss.compile();
    }
    return Optional.empty();
  }

  private boolean hitsPreprocessed(KeySet preprocessedKeys, Binding binding) {
    if (unit.files().findChange().isPresent()) {
      return false;
    }
    Optional<Tiers.Hit> hit = job.lookup().stage(preprocessedKeys, plan.outputs());
    if (hit.isPresent()) {
      job.tiers()
          .alias(
              hit.get().key(),
              contentKeys
                  .keyFor(binding.and(preprocessedKeys.bindingOf(hit.get().key())))
                  .orElseThrow());
      job.lookup().finish(hit.get(), preprocessedKeys, plan.outputs(), true);
    }
    return hit.isPresent();
  }
}
