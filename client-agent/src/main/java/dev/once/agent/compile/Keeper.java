package dev.once.agent.compile;

import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Preview;
import dev.once.agent.key.Binding;
import dev.once.agent.key.PathSearch;
import dev.once.agent.key.Quotations;
import dev.once.core.store.Key;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;

/** Decides whether it is safe to store the result of a finished compile, and under which keys. */
final class Keeper {
  /**
   * A result that has been stored.
   *
   * @param suitsLooserKey false if its diagnostics rest on more than such a key covers
   * @param previewed whether the compiler has given its tokens, so that nothing is left to file
   */
  record Kept(Key key, Binding binding, boolean suitsLooserKey, boolean previewed) {}

  private final Plan plan;
  private final Evidence evidence;
  private final Optional<Confirmation> confirmation;
  private final Optional<WatchedCompile> watched;
  private final Witnesses witnesses;
  private final Storing storing;

  /** Evidence without a preview needs a confirmation. */
  Keeper(
      Job job,
      Plan plan,
      Evidence evidence,
      Optional<Confirmation> confirmation,
      Optional<WatchedCompile> watched) {
    this.watched = watched;
    this.plan = plan;
    this.evidence = evidence;
    this.confirmation = confirmation;
    witnesses = new Witnesses(job, plan, evidence, watched);
    storing = new Storing(job, plan.source(), plan.isReproducible());
  }

  Witnesses witnesses() {
    return witnesses;
  }

  /** A compile with an automatic {@code pch} writes no depfile, so the preview's stands in. */
  Optional<Kept> take(RunResult run, OutputWatch outputs, PathWatch inputs, Optional<Key> pch) {
    if (!run.succeeded()) {
      storing.noteFailure(run, plan.unit().files());
      return Optional.empty();
    }
    storing.noteResult();
    try {
      Optional<Depfile> listed =
          pch.isPresent() ? evidence.preview().flatMap(Preview::depfile) : witnesses.listOf(run);
      FreshResult result =
          FreshResult.of(
              plan.outputs(),
              outputs,
              run,
              listed
                  .filter(
                      unused ->
                          pch.isPresent() && plan.destinations().containsKey(Role.ROLE_DEPFILE))
                  .map(plan.outputs()::retarget),
              new PathSearch(plan.location(), plan.written().adaptations().marksOfPaths()));
      pch.ifPresent(result::noteAutomaticPch);
      Binding known = evidence.binding().and(result.binding());
      Evidence latest = confirm(run, listed, known);
      if (pch.isEmpty() && watched.isEmpty()) {
        witnesses.requireKeyed(run, listed, latest);
      }
      Optional<String> changed =
          latest
              .change()
              .apply(run)
              .or(inputs::findChange)
              .or(() -> listed.isPresent() ? Optional.empty() : inputs.findDoubt());
      if (changed.isPresent()) {
        throw new IOException(changed.get() + " changed during the compile");
      }
      return Optional.of(store(run, result, latest, known.and(latest.binding())));
    } catch (IOException | Bypass e) {
      storing.noteNotStored(e);
      return Optional.empty();
    }
  }

  private Evidence confirm(RunResult run, Optional<Depfile> listed, Binding known)
      throws IOException {
    boolean settled =
        confirmation.isEmpty()
            || (confirmation.get().isSettledBy(listed, known)
                && (!witnesses.isSilentOnAssembly(run)
                    || evidence.hasPlainAssembly().getAsBoolean()));
    return settled ? evidence : confirmation.get().preview();
  }

  private Kept store(RunResult run, FreshResult result, Evidence latest, Binding binding)
      throws IOException {
    Optional<Scan> scan = latest.scan();
    boolean suitsLooserKey =
        !binding.terminal()
            || scan.isEmpty()
            || Quotations.restOnSourceAlone(run, scan.get().closure(), plan.location());
    Set<Key> keys = new LinkedHashSet<>();
    if (watched.isPresent()) {
      watched.get().extend(latest.ownKeys(), run).keyFor(binding).ifPresent(keys::add);
    } else {
      scan.flatMap(own -> own.keys().keyFor(binding)).ifPresent(keys::add);
      latest
          .looserKeys()
          .filter(unused -> suitsLooserKey)
          .flatMap(looser -> looser.keyFor(binding))
          .ifPresent(keys::add);
    }
    if (keys.isEmpty()) {
      throw new IOException("its diagnostics may quote files that no key covers");
    }
    Key first = keys.iterator().next();
    plan.written().primary().noteOrigin(result.entry(), first);
    storing.store(result, keys, binding);
    return new Kept(first, binding, suitsLooserKey, latest.preview().isPresent());
  }
}
