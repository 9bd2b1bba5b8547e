package dev.once.agent.cli;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Reason;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.core.text.Durations;
import java.io.IOException;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "stats", description = "Show what hit, what missed, and what could not be cached.")
final class StatsCommand extends Subcommand {
  /** The counts that are shown with their latest cause. */
  private static final Map<Counter, String> FAULTS =
      new EnumMap<>(
          Map.of(
              Counter.REMOTE_ERRORS,
              "Server errors",
              Counter.REMOTE_REFUSALS,
              "Refused by the server",
              Counter.SLOW_DOWNLOADS,
              "Downloads given up",
              Counter.LOCAL_ERRORS,
              "Local store errors",
              Counter.LOCAL_DAMAGE,
              "Damage to the local store",
              Counter.VERIFY_MISMATCHES,
              "Results found wrong",
              Counter.AUTO_PCH_RETIRED,
              "Automatic PCHs retired",
              Counter.AGENT_DEATHS,
              "Agents that died"));

  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  @Option(names = "--zero", description = "Then set the counts to zero.")
  private boolean zero;

  @Override
  public Integer call() throws IOException {
    context().settings().messages().forEach(this::warn);
    Journal journal = journal();
    Counters counters = journal.counters();
    Map<Reason, Long> reasons = new EnumMap<>(Reason.class);
    for (Reason reason : Reason.values()) {
      if (counters.get(reason) > 0) {
        reasons.put(reason, counters.get(reason));
      }
    }
    long uncacheable = reasons.values().stream().mapToLong(Long::longValue).sum();
    if (json) {
      printJson(fields(journal, reasons, uncacheable));
    } else {
      printTable(journal, reasons, uncacheable);
    }
    if (zero) {
      counters.zero();
    }
    return 0;
  }

  private Journal journal() {
    try {
      return context().cacheDirectory().journal();
    } catch (CommandFailure e) {
      warn(e.getMessage() + "; compiles run uncached");
      return context().services().directories().withoutDirectory();
    }
  }

  private Map<String, Object> fields(Journal journal, Map<Reason, Long> reasons, long uncacheable) {
    Map<String, Object> fields = new LinkedHashMap<>();
    for (Counter counter : Counter.values()) {
      fields.put(counter.label(), journal.counters().get(counter));
    }
    fields.put("auto_pch_millis_net", netOfPchs(journal.counters()));
    Map<String, Long> byLabel = new LinkedHashMap<>();
    reasons.forEach((reason, count) -> byLabel.put(reason.label(), count));
    fields.put("uncacheable", uncacheable);
    fields.put("uncacheable_reasons", byLabel);
    Map<String, String> causes = new LinkedHashMap<>();
    FAULTS
        .keySet()
        .forEach(
            counter ->
                journal.latest(counter).ifPresent(cause -> causes.put(counter.label(), cause)));
    fields.put("latest_causes", causes);
    fields.put(
        "advice",
        Advice.ofCounted(context(), journal.counters()).stream().map(Advice::sentences).toList());
    return fields;
  }

  private static long netOfPchs(Counters counters) {
    return counters.get(Counter.AUTO_PCH_MILLIS_SAVED)
        - counters.get(Counter.AUTO_PCH_MILLIS_SPENT);
  }

  private void printTable(Journal journal, Map<Reason, Long> reasons, long uncacheable) {
    Counters counters = journal.counters();
    long hits = counters.get(Counter.HITS);
    long cacheable = hits + counters.get(Counter.MISSES);
    row(
        "Hits",
        hits,
        hits == 0
            ? ""
            : String.format(
                Locale.ROOT,
                "%.1f%% of cacheable calls, %.1f s of compiling saved",
                100.0 * hits / cacheable,
                counters.get(Counter.COMPILE_MILLIS_SAVED) / 1000.0));
    rowIfAny("  from the server", counters.get(Counter.REMOTE_HITS));
    rowIfAny("  after preprocessing", counters.get(Counter.PREPROCESSED_HITS));

    row("Misses", counters.get(Counter.MISSES), "");
    long pchUses = counters.get(Counter.AUTO_PCH_USES);
    long spent = counters.get(Counter.AUTO_PCH_MILLIS_SPENT);
    if (pchUses + spent > 0) {
      row(
          "  with an automatic PCH",
          pchUses,
          String.format(
              Locale.ROOT,
              "a net %s of about %.1f s (%.1f s saved, %.1f s spent)",
              netOfPchs(counters) < 0 ? "loss" : "gain",
              Math.abs(netOfPchs(counters)) / 1000.0,
              counters.get(Counter.AUTO_PCH_MILLIS_SAVED) / 1000.0,
              spent / 1000.0));
    }
    rowIfAny("  again without it", counters.get(Counter.AUTO_PCH_RETRIES));
    rowIfAny("  not stored", counters.get(Counter.NOT_STORED));
    if (counters.get(Counter.LINK_HITS) + counters.get(Counter.LINK_MISSES) > 0) {
      row(
          "Link hits",
          counters.get(Counter.LINK_HITS),
          Durations.format(counters.get(Counter.LINK_MILLIS_SAVED)) + " of linking saved");
      row("Link misses", counters.get(Counter.LINK_MISSES), "");
    }
    row("Uncacheable", uncacheable, "");
    reasons.forEach((reason, count) -> row("  " + reason.label(), count, reason.description()));
    rowIfAny("Results verified", counters.get(Counter.VERIFIED));
    rowIfAny("Automatic PCHs made", counters.get(Counter.AUTO_PCH_BUILDS));
    rowIfAny("Automatic PCHs refused", counters.get(Counter.AUTO_PCH_REFUSED));
    rowIfAny("Uploads", counters.get(Counter.UPLOADS));
    rowIfAny("Scans spared by a hint", counters.get(Counter.SCANS_SPARED));
    rowIfAny("Scans left to -E", counters.get(Counter.SCANS_ABANDONED));
    rowIfAny("Scans that -E corrected", counters.get(Counter.SCAN_DISAGREEMENTS));
    FAULTS.forEach(
        (counter, label) -> {
          if (counters.get(counter) > 0) {
            row(label, counters.get(counter), journal.latest(counter).orElse(""));
          }
        });
    Advice.ofCounted(context(), counters).forEach(advice -> out().println(advice.sentences()));
    String log = PathNames.resolve(context().settings().get(Setting.DIR), CacheDirectory.LOG);
    if (FileStatus.of(log).exists()) {
      out().println("Details are in " + RawText.printable(log));
    }
  }

  private void rowIfAny(String label, long count) {
    if (count > 0) {
      row(label, count, "");
    }
  }

  private void row(String label, long count, String remark) {
    out()
        .println(String.format(Locale.ROOT, "%-26s %7d  %s", label, count, remark).stripTrailing());
  }
}
