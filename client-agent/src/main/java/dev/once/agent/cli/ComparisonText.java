package dev.once.agent.cli;

import dev.once.core.builds.Build;
import dev.once.core.builds.Comparison;
import dev.once.core.builds.Totals;
import dev.once.core.text.Durations;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** A comparison of two builds for a terminal, or as Markdown. */
record ComparisonText(Comparison comparison) {
  void writeTo(Document text) {
    Build build = comparison.build();
    Build base = comparison.base();
    text.title(build.label() + ", beside " + base.label());
    text.line(describe(build));
    text.line("Base: " + describe(base));
    text.headline("The hit rate " + hitRateChange() + ", and " + growth());
    text.line(remarks().isEmpty() ? "" : "Units that are not listed: " + remarks());
    text.list(
        "Totals",
        List.of("This build", "Base"),
        List.of(
            row("Hit rate", Totals::percent),
            row("Hits", totals -> "" + totals.hits()),
            row("Misses", totals -> "" + totals.misses()),
            row("Uncacheable calls", totals -> "" + totals.uncacheable()),
            row("Compiling for misses", totals -> Durations.format(totals.missMillis())),
            row(
                "From first call to last",
                totals -> Durations.format(totals.endMillis() - totals.startMillis()))));
    ReportText.listCosts(text, "Misses, by cause", comparison.causes());
    text.list(
        "Slower to compile",
        List.of("This build", "Base"),
        comparison.slower().stream()
            .limit(ReportText.ROWS)
            .map(
                unit ->
                    row(
                        unit.source(),
                        Durations.format(unit.millis()),
                        Durations.format(unit.baseMillis())))
            .toList());
    text.list(
        "No longer cacheable",
        List.of("Time in the base"),
        comparison.newlyUncacheable().stream()
            .limit(ReportText.ROWS)
            .map(
                unit ->
                    new Document.Row(
                        unit.source(),
                        unit.cause(),
                        Durations.format(unit.baseMillis()),
                        List.of(Durations.format(unit.baseMillis()))))
            .toList());
  }

  private static String describe(Build build) {
    return (BuildText.when(build) + ". " + BuildText.provenance(build)).replaceFirst("\\. $", "");
  }

  String hitRateChange() {
    String points = String.format(Locale.ROOT, "%.1f", Math.abs(100 * comparison.hitRateChange()));
    return points.equals("0.0")
        ? "is the same"
        : (comparison.hitRateChange() < 0 ? "fell" : "rose") + " by " + points + " points";
  }

  String growth() {
    if (comparison.commonUnits() == 0) {
      return "the builds have no unit in common";
    }
    long percent = Math.round(100 * comparison.growth());
    return "compiling the %s that both have takes %s"
        .formatted(
            ReportText.plural(comparison.commonUnits(), "unit", "units"),
            percent == 0
                ? "as long"
                : Math.abs(percent) + (percent > 0 ? "% longer" : "% less time"));
  }

  private String remarks() {
    StringJoiner remarks = new StringJoiner("; ");
    BiConsumer<Long, String> tell =
        (count, what) -> {
          if (count > 0) {
            remarks.add(count + " " + what);
          }
        };
    tell.accept((long) comparison.slower().size() - ReportText.ROWS, "more that are slower");
    tell.accept(
        (long) comparison.newlyUncacheable().size() - ReportText.ROWS,
        "more that are no longer cacheable");
    tell.accept(comparison.addedUnits(), "that only this build has compiled");
    tell.accept(comparison.absentUnits(), "that only the base has compiled");
    tell.accept(comparison.missingRecords(), "whose records are gone");
    return remarks.toString();
  }

  private Document.Row row(String name, Function<Totals, String> figure) {
    return row(
        name, figure.apply(comparison.build().totals()), figure.apply(comparison.base().totals()));
  }

  private static Document.Row row(String name, String now, String before) {
    return new Document.Row(name, "", now + ", was " + before, List.of(now, before));
  }
}
