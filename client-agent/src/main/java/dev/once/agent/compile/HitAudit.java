package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Output;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Holds a cached result against what the compiler has just made of the same call. */
record HitAudit(Job job, Tiers.Hit hit) {
  void compareWithFailure(RunResult run, FileView files, String source) {
    if (run.exitedByItself() && files.findChange().isEmpty()) {
      reportMismatch("the exit status", source);
    }
  }

  /** Whether the two differ, so that the fresh one is to be stored. */
  boolean replaces(Decision.Store fresh, String source) throws IOException {
    if (!fresh.reproducible()) {
      return false;
    }
    job.journal.counters().increment(Counter.VERIFIED);
    List<Output> cached = hit.entry().getOutputsList();
    List<Output> made = fresh.result().entry().getOutputsList();
    String differing =
        Stream.concat(cached.stream(), made.stream())
            .filter(output -> !cached.contains(output) || !made.contains(output))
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
    if (differing.isEmpty()) {
      return false;
    }
    reportMismatch("these outputs: " + differing, source);
    // The right result may be bound more tightly than the wrong one's key is.
    if (!fresh.keys().contains(hit.key())) {
      job.cache.tiers().discard(hit.key());
    }
    return true;
  }

  private void reportMismatch(String what, String source) {
    String message =
        source + ": the cached result " + hit.key() + " differs from the compiler's in " + what;
    job.journal.record(Counter.VERIFY_MISMATCHES, message);
    job.launcher.warn(RawText.printable(message) + "; the compiler's was used");
  }
}
