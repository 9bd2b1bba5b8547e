package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.family.Depfile;
import dev.once.agent.key.Binding;
import dev.once.agent.key.Quotations;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Role;
import dev.once.server.store.Key;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Counts a finished compile, and stores its result if that is safe. */
final class Keeper {
  private final Job job;
  private final Plan plan;
  private final Evidence evidence;
  private final Optional<Confirmation> confirmation;

  /** A cached result that was held back, which makes this the audit of a hit. */
  private final Optional<Tiers.Hit> expected;

  Keeper(Job job, Plan plan, Evidence evidence, Optional<Confirmation> confirmation) {
    this.confirmation = confirmation;
    this.job = job;
    this.plan = plan;
    this.evidence = evidence;
    expected = job.lookup().heldForVerifying();
  }

  /** A list of files is given here if the compile had an automatic PCH, and so wrote none. */
  void take(RunResult run, OutputWatch watch, Optional<Depfile> listed) {
    Journal journal = job.journal();
    if (!run.succeeded()) {
      Bypass failure = new Bypass(Reason.COMPILE_FAILED, run.complaint());
      journal.record(failure, plan.source());
      job.trace().bypassed(failure);
      if (expected.isPresent()
          && run.exitedByItself()
          && plan.unit().files().findChange().isEmpty()) {
        reportMismatch("the exit status");
      }
      return;
    }
    job.trace().compiled(expected);
    journal.counters().increment(expected.isPresent() ? Counter.HITS : Counter.MISSES);
    journal
        .counters()
        .add(Counter.REMOTE_HITS, expected.filter(Tiers.Hit::remote).isPresent() ? 1 : 0);
    try {
      Optional<byte[]> depfile =
          listed
              .filter(unused -> plan.destinations().containsKey(Role.ROLE_DEPFILE))
              .map(plan.outputs()::retarget);
      FreshResult result = FreshResult.of(plan.outputs(), watch, run, depfile, plan.location());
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
      Optional<String> changed = evidence.change().get();
      if (changed.isPresent()) {
        throw new IOException(changed.get() + " changed during the compile");
      }
      store(result, keysFor(run, binding), binding);
    } catch (IOException | Bypass e) {
      journal.record(Counter.NOT_STORED, plan.source() + ": " + e.getMessage());
      job.trace().notStored(String.valueOf(e.getMessage()));
    }
  }

  private Set<Key> keysFor(RunResult run, Binding binding) {
    Set<Key> keys = new LinkedHashSet<>();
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

  private void store(FreshResult result, Set<Key> keys, Binding binding) throws IOException {
    if (keys.isEmpty()) {
      throw new IOException("its diagnostics may quote files that no key covers");
    }
    Tiers tiers = job.tiers();
    job.trace().result(keys.iterator().next(), result.entry(), binding);
    plan.written().primary().noteOrigin(result.entry(), keys.iterator().next());
    if (expected.isPresent()) {
      if (!plan.isReproducible() || agrees(expected.get().entry(), result.entry())) {
        return;
      }
      // The right result may be bound more tightly than the wrong one's key is.
      if (!keys.contains(expected.get().key())) {
        tiers.discard(expected.get().key());
      }
    }
    tiers.store(List.copyOf(keys), result::writeTo);
    tiers.noteStored(keys.iterator().next());
  }

  private boolean agrees(Entry cached, Entry fresh) {
    job.journal().counters().increment(Counter.VERIFIED);
    String differing =
        Stream.concat(cached.getOutputsList().stream(), fresh.getOutputsList().stream())
            .filter(
                output ->
                    !cached.getOutputsList().contains(output)
                        || !fresh.getOutputsList().contains(output))
            .map(
                output ->
                    output
                        .getRole()
                        .name()
                        .replace("ROLE_", "")
                        .replace('_', ' ')
                        .toLowerCase(Locale.ROOT))
            .distinct()
            .collect(Collectors.joining(", "));
    if (!differing.isEmpty()) {
      reportMismatch("these outputs: " + differing);
    }
    return differing.isEmpty();
  }

  private void reportMismatch(String what) {
    String message =
        plan.source()
            + ": the cached result "
            + expected.orElseThrow().key()
            + " differs from the compiler's in "
            + what;
    job.journal().record(Counter.VERIFY_MISMATCHES, message);
    job.launcher().warn(RawText.printable(message) + "; the compiler's was used");
  }
}
