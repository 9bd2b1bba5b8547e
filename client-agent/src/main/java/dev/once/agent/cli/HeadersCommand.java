package dev.once.agent.cli;

import static dev.once.agent.cli.ReportText.plural;

import com.google.common.collect.Iterables;
import dev.once.core.builds.HeaderRanking;
import dev.once.core.text.Durations;
import dev.once.core.text.Printable;
import dev.once.proto.v1.BuildFilter;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "headers",
    description =
        "Rank headers by the compile time that their changes have cost, over the latest trusted builds.")
final class HeadersCommand extends Subcommand {
  private static final int ROWS = 10;
  private static final int SOURCES = 3;

  @Mixin private final BuildOptions options = new BuildOptions();

  @Option(
      names = "--limit",
      paramLabel = "COUNT",
      description = "How many builds to read; 200 by default.")
  private int limit = HeaderRanking.DEFAULT_BUILDS;

  @Option(names = "--json", description = "Print one JSON object, with up to 100 headers.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    if (limit < 1 || limit > HeaderRanking.MAX_BUILDS) {
      throw misuse("--limit must be from 1 to " + HeaderRanking.MAX_BUILDS);
    }
    BuildFilter filter = options.filter(this);
    HeaderRanking ranking =
        options.ask(context(), source -> HeaderRanking.of(source, filter, limit));
    if (json) {
      printJson(ranking);
    } else {
      print(ranking);
    }
    return 0;
  }

  private void print(HeaderRanking ranking) {
    String builds =
        plural(ranking.builds(), "build", "builds")
            + (ranking.scope().isEmpty() ? "" : " of the scope " + Printable.of(ranking.scope()));
    out()
        .println(
            ranking.headers().isEmpty()
                ? "In " + builds + ", no changed header has caused a miss."
                : "In %s, changed headers have cost %s of the %s that misses took."
                    .formatted(
                        builds,
                        Durations.format(ranking.headerMillis()),
                        Durations.format(ranking.totals().missMillis())));
    if (ranking.missingBuilds() > 0) {
      out()
          .println(
              "Some records of "
                  + plural(ranking.missingBuilds(), "build", "builds")
                  + " are gone, and are not counted.");
    }
    boolean severalProjects =
        ranking.headers().stream().map(HeaderRanking.Header::project).distinct().count() > 1;
    for (HeaderRanking.Header header : Iterables.limit(ranking.headers(), ROWS)) {
      out().println();
      out()
          .println(
              Printable.of(
                  "%s%s: %s, in %s of %s"
                      .formatted(
                          header.header(),
                          severalProjects ? " of " + header.project() : "",
                          Durations.format(header.millis()),
                          plural(header.misses(), "miss", "misses"),
                          plural(header.builds(), "build", "builds"))));
      out()
          .println(
              Printable.of(
                  "  included by %s: %s%s"
                      .formatted(
                          plural(header.units(), "unit", "units"),
                          String.join(", ", Iterables.limit(header.sources(), SOURCES)),
                          header.units() > SOURCES ? " and more" : "")));
      out()
          .println(
              Printable.of(
                  "  "
                      + header.chainUnits()
                      + " of them "
                      + (header.chain().isEmpty()
                          ? "directly"
                          : "through " + String.join(" > ", header.chain()))));
    }
    if (ranking.headerCount() > ROWS) {
      long rest =
          ranking.headerMillis()
              - ranking.headers().stream()
                  .limit(ROWS)
                  .mapToLong(HeaderRanking.Header::millis)
                  .sum();
      out()
          .println(
              "\n"
                  + plural(ranking.headerCount() - ROWS, "other header", "other headers")
                  + ": "
                  + Durations.format(rest));
    }
  }
}
