package dev.once.agent.compile;

import com.google.common.collect.Streams;
import com.google.protobuf.ByteString;
import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.family.Depfile;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.PathSearch;
import dev.once.agent.key.Places;
import dev.once.agent.key.Quotations;
import dev.once.core.store.Key;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Decides whether it is safe to store the result of a scanned unit's compile, and under which keys.
 */
final class ResultCheck {
  private final Job job;
  private final Plan plan;
  private final PathWatch watch;
  private final Optional<TracedCompile> traced;
  private final ReadCheck reads;

  /** It grows if the compile leaves a doubt. */
  private Evidence evidence;

  private boolean suitsCodeKey;

  ResultCheck(
      Job job, Plan plan, Evidence evidence, PathWatch watch, Optional<TracedCompile> traced) {
    this.job = job;
    this.plan = plan;
    this.evidence = evidence;
    this.watch = watch;
    this.traced = traced;
    reads = new ReadCheck(job, plan, evidence);
  }

  Evidence evidence() {
    return evidence;
  }

  /** Code keys mention all the roots that the others do. */
  private KeySet widestKeys() {
    return evidence.codeKeys().orElse(evidence.keys());
  }

  OutputPlan outputs() {
    return plan.outputs(widestKeys());
  }

  /**
   * Runs the caller's compile so that it tells what it reads. The fallback is that of {@link
   * Compile}.
   */
  RunResult run(List<String> arguments, List<String> fallback) {
    boolean merged = plan.written().adaptations().mergesStreams(job.call.terminal());
    return traced.isPresent()
        ? traced.get().run(arguments, merged)
        : reads.run(arguments, merged, fallback);
  }

  /** Names an input that is no longer what the keys say. */
  Optional<String> findChange() {
    return plan.unit().files().findChange().or(watch::findChange);
  }

  /** A compile with an automatic {@code pch} writes no depfile, so another stands in. */
  Decision check(RunResult run, OutputWatch written, Optional<Key> pch, Optional<Depfile> standIn)
      throws IOException {
    if (!run.succeeded()) {
      return new Decision.Failed(plan.unit().files());
    }
    Optional<Depfile> listed = pch.isPresent() ? standIn : reads.listOf(run);
    OutputPlan outputs = outputs();
    FreshResult result =
        FreshResult.of(
            outputs,
            written,
            run,
            listed
                .filter(
                    unused -> pch.isPresent() && plan.destinations().containsKey(Role.ROLE_DEPFILE))
                .map(outputs::retarget),
            new PathSearch(widestKeys().location(), plan.written().adaptations().marksOfPaths()));
    pch.ifPresent(result::noteAutomaticPch);
    Binding known =
        plan.binding(evidence)
            .and(result.binding())
            .and(
                result.binding().terminal()
                    ? Places.bindingOf(
                        run.stderr(),
                        plan.unit(),
                        evidence.scan().map(Scan::closure),
                        widestKeys().location())
                    : Binding.NONE);
    if (evidence instanceof WordEvidence words
        && (!words.isConfirmedBy(job, listed, known)
            || (reads.isSilentOnAssembly(run) && !words.hasPlainAssembly()))) {
      evidence = words.confirm(job);
    }
    if (pch.isEmpty() && traced.isEmpty()) {
      reads.requireKeyed(run, listed, evidence);
    }
    Optional<String> changed =
        evidence
            .recheck(run)
            .or(this::findChange)
            .or(() -> plan.hidden().flatMap(hidden -> hidden.findChange(job.launcher)))
            .or(() -> listed.isPresent() ? Optional.empty() : watch.findDoubt());
    if (changed.isPresent()) {
      throw new IOException(changed.get() + " changed during the compile");
    }
    return store(run, result, known.and(evidence.binding()));
  }

  private Decision store(RunResult run, FreshResult result, Binding binding) throws IOException {
    suitsCodeKey =
        !binding.terminal()
            || evidence
                .scan()
                .filter(scan -> Quotations.restOnSourceAlone(run, scan.closure(), plan.location()))
                .isPresent();
    KeySet own = traced.isPresent() ? traced.get().keysOf(run) : plan.extend(evidence.keys());
    List<Key> keys =
        Streams.concat(
                Stream.of(own),
                plan.codeKeys(evidence).filter(unused -> suitsCodeKey && traced.isEmpty()).stream(),
                traced.isEmpty() ? evidence.prunedKeys().stream() : Stream.empty())
            .flatMap(set -> set.keyFor(binding).stream())
            .toList();
    if (keys.isEmpty()) {
      throw new IOException("its diagnostics may quote files that no key covers");
    }
    plan.written().primary().noteOrigin(result.entry(), keys.get(0));
    return new Decision.Store(result, own, binding, keys, plan.isReproducible());
  }

  /** False if the diagnostics of the stored result rest on more than a code key covers. */
  boolean suitsCodeKey() {
    return suitsCodeKey;
  }

  /** Whether it can go under the code key or the pruned key. */
  boolean suitsLooserKey() {
    return suitsCodeKey || plan.keys().allowsPrunedKey();
  }

  /** Tells later misses with the same guess that the preprocessor is worth running. */
  void markGuess(Decision.Store stored) {
    evidence
        .guesses()
        .filter(unused -> suitsLooserKey())
        .flatMap(keys -> keys.keyFor(stored.binding()))
        .ifPresent(
            guess ->
                job.cache
                    .sideRecords()
                    .keep(
                        SideRecord.CODE_KEY_GUESS,
                        guess.bytes(),
                        ByteString.copyFrom(new byte[1])));
  }
}
