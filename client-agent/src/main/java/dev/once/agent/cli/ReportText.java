package dev.once.agent.cli;

import com.google.common.primitives.Ints;
import dev.once.core.builds.BuildReport;
import dev.once.core.builds.Cost;
import dev.once.core.builds.Totals;
import dev.once.core.text.Durations;
import dev.once.core.text.Printable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A build's report for a terminal, or as Markdown. */
final class ReportText {
  static final int ROWS = 10;

  private static final int SLOWEST = 5;
  private static final int SLICES = 60;

  private final BuildReport report;
  private final Totals totals;

  ReportText(BuildReport report) {
    this.report = report;
    totals = report.about().totals();
  }

  String totals() {
    return "%s (%d local, %d from the server), %s, %d uncacheable: %s hit rate, %s of compiling saved"
        .formatted(
            plural(totals.hits(), "hit", "hits"),
            totals.localHits(),
            totals.remoteHits(),
            plural(totals.misses(), "miss", "misses"),
            totals.uncacheable(),
            totals.percent(),
            Durations.format(totals.savedMillis()));
  }

  void writeTo(Document text) {
    text.title(report.about().label());
    text.line(BuildText.when(report.about()));
    text.line(BuildText.provenance(report.about()));
    text.headline(totals());
    text.line(
        totals.misses() == 0
            ? ""
            : "The misses took "
                + Durations.format(totals.missMillis())
                + " of the compiler's processor time");
    text.line(links());
    text.line(pchs());
    text.line(
        report.missingRecords() == 0
            ? ""
            : "The records of "
                + plural(report.missingRecords(), "call", "calls")
                + " are gone, or too many to list; only the totals and the causes count those");
    if (!text.isMarkdown()) {
      text.line("Timeline (h for hits, M for misses): " + timeline());
    }
    listCosts(text, "Misses, by cause", report.causes());
    listCosts(text, "Costliest headers", report.headers());
    listCosts(text, "Links that missed, by cause", report.links());
    text.list(
        "Slowest misses",
        List.of("Time"),
        report.units().stream()
            .filter(BuildReport.Unit::missed)
            .sorted(Comparator.comparingLong(unit -> -unit.cpuMillis()))
            .limit(SLOWEST)
            .map(
                unit ->
                    new Document.Row(
                        unit.source(),
                        "",
                        Durations.format(unit.cpuMillis()),
                        List.of(Durations.format(unit.cpuMillis()))))
            .toList());
    text.list(
        "Uncacheable calls",
        List.of("Calls"),
        Cost.top(report.uncacheable(), ROWS).stream()
            .map(
                cost ->
                    new Document.Row(
                        cost.summary(),
                        cost.detail(),
                        "" + cost.units(),
                        List.of("" + cost.units())))
            .toList());
  }

  static void listCosts(Document text, String title, List<Cost> costs) {
    text.list(
        title,
        List.of("Units", "Time"),
        Cost.top(costs, ROWS).stream()
            .map(
                cost ->
                    new Document.Row(
                        cost.summary(),
                        cost.detail(),
                        figures(cost),
                        List.of("" + cost.units(), Durations.format(cost.millis()))))
            .toList());
  }

  /** Empty if there are none. */
  String links() {
    List<String> parts = new ArrayList<>();
    if (totals.linkHits() > 0) {
      parts.add(
          plural(totals.linkHits(), "link", "links")
              + " hit and saved "
              + Durations.format(totals.linkSavedMillis()));
    }
    if (totals.linkMisses() > 0) {
      parts.add(
          plural(totals.linkMisses(), "link", "links")
              + " missed and took "
              + Durations.format(totals.linkMissMillis()));
    }
    return String.join("; ", parts);
  }

  private String pchs() {
    BuildReport.Pchs pchs = report.pchs();
    return pchs.automatic() + pchs.own() + pchs.spentMillis() == 0
        ? ""
        : "%s had an automatic PCH, for a net %s of about %s (%s saved, %s spent); %d had the build's own"
            .formatted(
                plural(pchs.automatic(), "compile", "compiles"),
                pchs.netMillis() < 0 ? "loss" : "gain",
                Durations.format(Math.abs(pchs.netMillis())),
                Durations.format(pchs.savedMillis()),
                Durations.format(pchs.spentMillis()),
                pchs.own());
  }

  static String line(Cost cost) {
    return Printable.of(cost.summary()) + ": " + figures(cost);
  }

  private static String figures(Cost cost) {
    return plural(cost.units(), "unit", "units") + ", " + Durations.format(cost.millis());
  }

  /**
   * One letter for each slice of the build, by what most of the compiles that started in it were.
   */
  private String timeline() {
    int[][] counts = new int[SLICES][2];
    double length = Math.max(1, totals.endMillis() - totals.startMillis() + 1);
    for (BuildReport.Unit unit : report.units()) {
      int slice =
          Ints.constrainToRange(
              (int) ((unit.startMillis() - totals.startMillis()) / length * SLICES), 0, SLICES - 1);
      counts[slice][unit.missed() ? 1 : 0] += unit.bypassed() || unit.isLink() ? 0 : 1;
    }
    return Stream.of(counts)
        .map(slice -> slice[0] + slice[1] == 0 ? "." : slice[0] > slice[1] ? "h" : "M")
        .collect(Collectors.joining());
  }

  static String plural(long count, String one, String many) {
    return count + " " + (count == 1 ? one : many);
  }
}
