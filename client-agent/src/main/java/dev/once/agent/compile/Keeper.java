package dev.once.agent.compile;

import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.RunResult;
import dev.once.agent.family.Depfile;
import dev.once.agent.key.Binding;
import dev.once.agent.key.PathSearch;
import dev.once.agent.key.Quotations;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Role;
import dev.once.server.store.Key;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;

/** Decides whether it is safe to store the result of a finished compile, and under which keys. */
final class Keeper {
  private final Plan plan;
  private final Evidence evidence;
  private final Optional<Confirmation> confirmation;
  private final Optional<WatchedCompile> watched;
  private final Storing storing;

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
    storing = new Storing(job, plan.source(), plan.isReproducible());
  }

  /** A list of files is given here if the compile had an automatic PCH, and so wrote none. */
  void take(RunResult run, OutputWatch watch, Optional<Depfile> listed) {
    if (!run.succeeded()) {
      storing.noteFailure(run, plan.unit().files());
      return;
    }
    storing.noteResult();
    try {
      Optional<byte[]> depfile =
          listed
              .filter(unused -> plan.destinations().containsKey(Role.ROLE_DEPFILE))
              .map(plan.outputs()::retarget);
      FreshResult result =
          FreshResult.of(
              plan.outputs(),
              watch,
              run,
              depfile,
              new PathSearch(plan.location(), plan.written().adaptations().marksOfPaths()));
      Binding binding = evidence.binding().and(result.binding());
      if (confirmation.isPresent()) {
        binding =
            confirmation
                .get()
                .confirm(
                    listed
                        .or(() -> Depfile.parse(RawText.of(run.listing())))
                        .or(plan::writtenDepfile),
                    binding);
      }
      Optional<String> changed = evidence.change().apply(run);
      if (changed.isPresent()) {
        throw new IOException(changed.get() + " changed during the compile");
      }
      Set<Key> keys = keysFor(run, binding);
      if (keys.isEmpty()) {
        throw new IOException("its diagnostics may quote files that no key covers");
      }
      plan.written().primary().noteOrigin(result.entry(), keys.iterator().next());
      storing.store(result, keys, binding);
    } catch (IOException | Bypass e) {
      storing.noteNotStored(e);
    }
  }

  private Set<Key> keysFor(RunResult run, Binding binding) throws IOException {
    Set<Key> keys = new LinkedHashSet<>();
    if (watched.isPresent()) {
      watched.get().extend(evidence.ownKeys(), run).keyFor(binding).ifPresent(keys::add);
      return keys;
    }
    Optional<Scan> scan = evidence.scan();
    scan.flatMap(own -> own.keys().keyFor(binding)).ifPresent(keys::add);
    evidence
        .looserKeys()
        .filter(
            unused ->
                !binding.terminal()
                    || scan.isEmpty()
                    || Quotations.restOnSourceAlone(run, scan.get().closure(), plan.location()))
        .flatMap(looser -> looser.keyFor(binding))
        .ifPresent(keys::add);
    return keys;
  }
}
