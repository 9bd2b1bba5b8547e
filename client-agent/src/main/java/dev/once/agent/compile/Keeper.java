package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.os.RawText;
import dev.once.agent.output.FreshResult;
import dev.once.agent.output.OutputPlan;
import dev.once.agent.output.OutputWatch;
import dev.once.agent.pch.PchOrigins;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Journal;
import dev.once.agent.report.Reason;
import dev.once.proto.v1.Entry;
import dev.once.server.store.Key;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Counts a finished compile, and stores its result if that is safe.
 *
 * @param expected a cached result that was held back, which makes this the audit of a hit
 * @param change names an input that is no longer what the keys say
 */
record Keeper(
    Job job,
    Plan plan,
    Optional<Tiers.Hit> expected,
    List<KeySet> keySets,
    Binding binding,
    Supplier<Optional<String>> change) {
  /** A depfile is given here if the compiler was not the one to write it. */
  void take(RunResult run, OutputWatch watch, Optional<byte[]> depfile) {
    Journal journal = job.journal();
    if (!run.succeeded()) {
      Bypass failure = new Bypass(Reason.COMPILE_FAILED, run.complaint());
      journal.record(failure, source());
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
      Optional<String> changed = change.get();
      if (changed.isPresent()) {
        throw new IOException(changed.get() + " changed during the compile");
      }
      store(FreshResult.of(plan.outputs(), watch, run, depfile, plan.location()));
    } catch (IOException | Bypass e) {
      journal.record(Counter.NOT_STORED, source() + ": " + e.getMessage());
      job.trace().notStored(String.valueOf(e.getMessage()));
    }
  }

  private String source() {
    return plan.unit().files().absolute(plan.unit().invocation().source());
  }

  private void store(FreshResult result) throws IOException {
    Set<Key> keys = new LinkedHashSet<>();
    keySets.forEach(set -> set.keyFor(binding.and(result.binding())).ifPresent(keys::add));
    if (keys.isEmpty()) {
      throw new IOException("its diagnostics may quote files that no key covers");
    }
    Tiers tiers = job.tiers();
    job.trace().result(keys.iterator().next(), result.entry(), binding.and(result.binding()));
    if (plan.outputs().primary() == OutputPlan.Primary.GCC_PCH) {
      PchOrigins.record(tiers, result.entry(), keys.iterator().next(), source());
    }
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
        source()
            + ": the cached result "
            + expected.orElseThrow().key()
            + " differs from the compiler's in "
            + what;
    job.journal().record(Counter.VERIFY_MISMATCHES, message);
    job.launcher().warn(RawText.printable(message) + "; the compiler's was used");
  }
}
