package dev.once.server.metrics;

import dev.once.core.builds.Causes;
import dev.once.core.builds.Records;
import dev.once.proto.v1.CompileRecord;
import io.prometheus.metrics.core.metrics.Counter;
import java.util.List;

/** Counts the compiles that agents report. Pull requests are kept apart from trusted builds. */
public final class CompileMeter {
  private static final String NO_CAUSE = "none";
  private static final String UNLISTED = "other";

  private final Counter compiles;
  private final Counter seconds;
  private final Counter links;

  CompileMeter(Metrics metrics) {
    compiles =
        metrics.counter(
            "once_compiles_total",
            "Reported calls of the compiler, by how they ended and why.",
            "outcome",
            "cause",
            "builds");
    seconds =
        metrics.counter(
            "once_compile_cpu_seconds_total",
            "The compiler's processor time that misses have spent and hits have saved.",
            "outcome",
            "cause",
            "builds");
    links =
        metrics.counter(
            "once_links_total", "Reported links that could be cached.", "outcome", "builds");
    // A rate needs a first sample of zero.
    for (String builds : List.of(builds(false), builds(true))) {
      for (Counter counter : List.of(compiles, seconds)) {
        counter.initLabelValues("local_hit", NO_CAUSE, builds);
        counter.initLabelValues("remote_hit", NO_CAUSE, builds);
        Causes.OF_MISSES.forEach(kind -> counter.initLabelValues("miss", kind, builds));
      }
      links.initLabelValues("hit", builds);
      links.initLabelValues("miss", builds);
      Causes.OF_BYPASSES.forEach(kind -> compiles.initLabelValues("uncacheable", kind, builds));
    }
  }

  private static String builds(boolean scoped) {
    return scoped ? "scoped" : "trusted";
  }

  public void count(List<CompileRecord> records, boolean scoped) {
    for (CompileRecord record : records) {
      if (Records.isLink(record)) {
        links.labelValues(Records.isHit(record) ? "hit" : "miss", builds(scoped)).inc();
        continue;
      }
      String kind = Causes.weightiest(record).getKind();
      boolean missed = Records.isMiss(record);
      String cause =
          Records.isHit(record)
              ? NO_CAUSE
              : (missed ? Causes.OF_MISSES : Causes.OF_BYPASSES).contains(kind) ? kind : UNLISTED;
      String[] labels = {Records.outcome(record), cause, builds(scoped)};
      compiles.labelValues(labels).inc();
      if (missed || Records.isHit(record)) {
        long millis = missed ? Records.cost(record) : record.getSavedMillis();
        seconds.labelValues(labels).inc(Math.max(0, millis) / 1000.0);
      }
    }
  }
}
