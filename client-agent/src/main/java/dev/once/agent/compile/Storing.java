package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileView;
import dev.once.agent.key.Binding;
import dev.once.agent.os.RawText;
import dev.once.core.store.Key;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Counts a call that has run its program, and stores the result or holds it against a cached one.
 */
final class Storing {
  private final Job job;
  private final String source;
  private final boolean reproducible;

  /** A cached result that was held back, which makes this the audit of a hit. */
  private final Optional<Tiers.Hit> expected;

  /** The source is an absolute path. */
  Storing(Job job, String source, boolean reproducible) {
    this.job = job;
    this.source = source;
    this.reproducible = reproducible;
    expected = job.lookup().heldForVerifying();
  }

  void noteFailure(RunResult run, FileView files) {
    Bypass failure = new Bypass(Reason.COMPILE_FAILED, run.complaint());
    job.journal().record(failure, source);
    job.trace().bypassed(failure);
    if (expected.isPresent() && run.exitedByItself() && files.findChange().isEmpty()) {
      reportMismatch("the exit status");
    }
  }

  void noteResult() {
    Counters counters = job.journal().counters();
    job.trace().compiled(expected);
    counters.increment(expected.isPresent() ? Counter.HITS : Counter.MISSES);
    counters.add(Counter.REMOTE_HITS, expected.filter(Tiers.Hit::remote).isPresent() ? 1 : 0);
  }

  void noteNotStored(Exception cause) {
    job.journal().record(Counter.NOT_STORED, source + ": " + cause.getMessage());
    job.trace().notStored(String.valueOf(cause.getMessage()));
  }

  void store(FreshResult result, Set<Key> keys, Binding binding) throws IOException {
    Tiers tiers = job.tiers();
    job.trace().result(keys.iterator().next(), result.entry(), binding);
    if (expected.isPresent()) {
      if (!reproducible || agrees(expected.get().entry(), result.entry())) {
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
        source
            + ": the cached result "
            + expected.orElseThrow().key()
            + " differs from the compiler's in "
            + what;
    job.journal().record(Counter.VERIFY_MISMATCHES, message);
    job.launcher().warn(RawText.printable(message) + "; the compiler's was used");
  }
}
