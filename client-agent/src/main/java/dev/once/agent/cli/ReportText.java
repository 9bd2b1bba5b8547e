package dev.once.agent.cli;

import dev.once.core.pages.BuildReport;
import dev.once.core.pages.Totals;
import dev.once.core.text.Durations;
import dev.once.core.text.Printable;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A build's report for a terminal, or as Markdown. */
final class ReportText {
  private static final int ROWS = 10;

  private final BuildReport report;

  ReportText(BuildReport report) {
    this.report = report;
  }

  private record Section(String title, List<BuildReport.Cost> costs, boolean timed) {}

  private Stream<Section> sections() {
    return Stream.of(
            new Section("Misses, by cause", report.causes(), true),
            new Section("Costliest headers", report.headers(), true),
            new Section("Uncacheable calls", report.uncacheable(), false))
        .filter(section -> !section.costs().isEmpty());
  }

  String totals() {
    Totals totals = report.totals();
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

  private Optional<String> pchs() {
    BuildReport.Pchs pchs = report.pchs();
    return Optional.of(
            "%s had an automatic PCH, for a net %s of about %s (%s saved, %s spent); %d had the build's own"
                .formatted(
                    plural(pchs.automatic(), "compile", "compiles"),
                    pchs.netMillis() < 0 ? "loss" : "gain",
                    Durations.format(Math.abs(pchs.netMillis())),
                    Durations.format(pchs.savedMillis()),
                    Durations.format(pchs.spentMillis()),
                    pchs.own()))
        .filter(unused -> pchs.automatic() + pchs.own() + pchs.spentMillis() > 0);
  }

  private String when() {
    return "Build %s, from %s, for %s"
        .formatted(
            report.build(),
            Instant.ofEpochMilli(report.totals().startMillis()).truncatedTo(ChronoUnit.SECONDS),
            Durations.format(report.totals().endMillis() - report.totals().startMillis()));
  }

  static String line(BuildReport.Cost cost) {
    return Printable.of(cost.summary())
        + ": "
        + plural(cost.units(), "unit", "units")
        + ", "
        + Durations.format(cost.millis());
  }

  /**
   * One letter for each slice of the build, by what most of the compiles that started in it were.
   */
  private String timeline() {
    int slices = 60;
    int[][] counts = new int[slices][2];
    long length = report.totals().endMillis() - report.totals().startMillis() + 1;
    report.units().stream()
        .filter(unit -> !unit.outcome().equals("uncacheable"))
        .forEach(
            unit ->
                counts[
                    (int) ((unit.startMillis() - report.totals().startMillis()) * slices / length)][
                    unit.outcome().equals("miss") ? 1 : 0]++);
    return Stream.of(counts)
        .map(slice -> slice[0] + slice[1] == 0 ? "." : slice[0] > slice[1] ? "h" : "M")
        .collect(Collectors.joining());
  }

  String plain() {
    StringJoiner text =
        new StringJoiner("\n", "", "\n")
            .add(Printable.of(report.label()))
            .add(Printable.of(when()))
            .add(totals());
    pchs().ifPresent(text::add);
    text.add("Timeline (h for hits, M for misses): " + timeline());
    sections()
        .forEach(
            section -> {
              text.add("\n" + section.title());
              for (BuildReport.Cost cost : section.costs().stream().limit(ROWS).toList()) {
                text.add(
                    "  "
                        + (section.timed()
                            ? line(cost)
                            : Printable.of(cost.summary()) + ": " + cost.units()));
                if (!cost.detail().isEmpty()) {
                  text.add("    " + Printable.of(cost.detail()));
                }
              }
            });
    return text.toString();
  }

  String markdown() {
    StringJoiner text =
        new StringJoiner("\n", "", "\n")
            .add("### Once: " + escape(report.label()))
            .add("")
            .add("**" + totals() + ".**")
            .add("")
            .add(escape(when()) + ".");
    pchs().ifPresent(line -> text.add(line + "."));
    sections()
        .forEach(
            section -> {
              text.add("").add("| " + section.title() + " | Units | Time |").add("|---|--:|--:|");
              section.costs().stream()
                  .limit(ROWS)
                  .forEach(
                      cost ->
                          text.add(
                              "| %s | %d | %s |"
                                  .formatted(
                                      escape(
                                          cost.summary()
                                              + (cost.detail().isEmpty()
                                                  ? ""
                                                  : " (" + cost.detail() + ")")),
                                      cost.units(),
                                      section.timed() ? Durations.format(cost.millis()) : "")));
            });
    return text.toString();
  }

  /** Character references stay text in Markdown, in its tables and in its HTML alike. */
  private static String escape(String text) {
    return Pattern.compile("[\\\\`*_~\\[\\]<>&|#@!$:]")
        .matcher(Printable.of(text))
        .replaceAll(special -> "&#" + (int) special.group().charAt(0) + ";");
  }

  static String plural(long count, String one, String many) {
    return count + " " + (count == 1 ? one : many);
  }
}
