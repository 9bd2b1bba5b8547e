package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.launcher.Launcher;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.os.RawText;
import dev.once.agent.output.FreshResult;
import dev.once.agent.output.OutputPlan;
import dev.once.agent.output.OutputWatch;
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
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Has the compiler run, and keeps its result if that is safe. */
final class Miss {
  private final Plan plan;
  private final Tiers tiers;
  private final Journal journal;
  private final Launcher launcher;
  private final Optional<Tiers.Hit> expected;
  private final String source;

  /** An expected result makes this the audit of a hit. */
  Miss(Plan plan, Tiers tiers, Journal journal, Launcher launcher, Optional<Tiers.Hit> expected) {
    this.plan = plan;
    this.tiers = tiers;
    this.journal = journal;
    this.launcher = launcher;
    this.expected = expected;
    source = plan.unit().files().absolute(plan.unit().invocation().source());
  }

  /** {@code change} names an input that is no longer what the keys say. */
  void compile(List<KeySet> keys, Binding binding, Supplier<Optional<String>> change) {
    OutputPlan outputs = plan.outputs();
    try (OutputWatch watch = new OutputWatch(outputs, plan.unit().call().directory())) {
      long start = System.nanoTime();
      RunResult run = launcher.compile(plan.unit().call().arguments());
      long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
      if (!run.succeeded()) {
        journal.record(new Bypass(Reason.COMPILE_FAILED, run.complaint()), source);
        if (expected.isPresent() && run.exitedByItself() && change.get().isEmpty()) {
          reportMismatch("the exit status");
        }
        return;
      }
      countSuccess();
      try {
        Optional<String> changed = change.get();
        if (changed.isPresent()) {
          throw new IOException(changed.get() + " changed during the compile");
        }
        keep(new FreshResult(outputs, watch, run, millis, plan.location()), keys, binding);
      } catch (IOException | Bypass e) {
        journal.record(Counter.NOT_STORED, source + ": " + e.getMessage());
      }
    }
  }

  private void countSuccess() {
    journal.counters().increment(expected.isPresent() ? Counter.HITS : Counter.MISSES);
    if (expected.filter(Tiers.Hit::remote).isPresent()) {
      journal.counters().increment(Counter.REMOTE_HITS);
    }
  }

  private void keep(FreshResult result, List<KeySet> keySets, Binding binding) throws IOException {
    Set<Key> keys = new LinkedHashSet<>();
    keySets.forEach(set -> set.keyFor(binding.and(result.binding())).ifPresent(keys::add));
    if (expected.isPresent()) {
      if (agrees(expected.get().entry(), result.entry())) {
        return;
      }
      keys.add(expected.get().key());
    }
    tiers.store(List.copyOf(keys), result::writeTo);
  }

  private boolean agrees(Entry cached, Entry fresh) {
    Invocation invocation = plan.unit().invocation();
    if (!plan.unit().toolchain().isClang()
        && invocation.has(Effect.RANDOM)
        && !invocation.has(Effect.SEED)) {
      return true;
    }
    journal.counters().increment(Counter.VERIFIED);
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
        source
            + ": the cached result "
            + expected.orElseThrow().key()
            + " differs from the compiler's in "
            + what;
    journal.record(Counter.VERIFY_MISMATCHES, message);
    launcher.warn(RawText.printable(message) + "; the compiler's was used");
  }
}
