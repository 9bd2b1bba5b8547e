package dev.once.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.core.builds.BuildReport;
import dev.once.core.builds.Builds;
import dev.once.core.builds.Comparison;
import dev.once.core.builds.Timeline;
import dev.once.core.builds.Totals;
import dev.once.core.pages.Pages;
import dev.once.core.text.Printable;
import dev.once.proto.v1.BuildFilter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "report",
    description =
        "Show what a build hit, and what its misses cost, by cause. Options that pick builds give the latest that matches.")
final class ReportCommand extends Subcommand {
  private static final double ROUNDING = 1e-9;

  @Option(
      names = "--build",
      paramLabel = "ID",
      description =
          "One that once builds lists. By default, the build that the environment names, or else this machine's latest.")
  private String build = "";

  @Mixin private final BuildOptions options = new BuildOptions();

  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  @Option(names = "--markdown", description = "Print Markdown, as for a CI job's summary.")
  private boolean markdown;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Write a page that needs no other file; - is standard output.")
  private Optional<String> html = Optional.empty();

  @Option(
      names = "--min-hit-rate",
      paramLabel = "RATE",
      description = "Exit with 1 if the hit rate is below this, such as 80%% or 0.8.")
  private Optional<String> minHitRate = Optional.empty();

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Write a timeline that Perfetto opens; - is standard output.")
  private Optional<String> trace = Optional.empty();

  @Option(
      names = "--compare",
      arity = "0..1",
      paramLabel = "ID",
      description =
          "Set it beside this build, or without an id, beside the main branch's latest of the same job.")
  private @Nullable String compare;

  @Option(
      names = "--base",
      paramLabel = "BRANCH",
      description = "With --compare, the branch to take for the main one.")
  private Optional<String> base = Optional.empty();

  @Option(
      names = "--max-drop",
      paramLabel = "RATE",
      description =
          "With --compare, exit with 1 if the hit rate is lower by more than this, such as 20%%.")
  private Optional<String> maxDrop = Optional.empty();

  @Option(
      names = "--max-growth",
      paramLabel = "RATE",
      description =
          "With --compare, exit with 1 if the units that both have take longer to compile by more than this.")
  private Optional<String> maxGrowth = Optional.empty();

  @Override
  public Integer call() throws IOException {
    double minimum = parseRate("--min-hit-rate", minHitRate, 100).orElse(0.0);
    double drop = parseRate("--max-drop", maxDrop, 100).orElse(1.0);
    double growth = parseRate("--max-growth", maxGrowth, 999).orElse(Double.MAX_VALUE);
    checkOptions();
    // These forms are made to be published, as a CI job's summary is.
    ReportFinder finder =
        new ReportFinder(
            context(),
            options.usesServer(context()),
            markdown || html.isPresent() || trace.isPresent(),
            this::warn);
    BuildFilter filter = options.filter(this).toBuilder().setBuild(Printable.of(build)).build();
    BuildReport report =
        filter.equals(BuildFilter.getDefaultInstance())
            ? finder.current()
            : require(finder, filter);
    Optional<Comparison> comparison =
        compare == null ? Optional.empty() : compare(finder, report, compare);
    show(report, comparison);

    Totals totals = report.about().totals();
    List<String> faults = new ArrayList<>();
    if (totals.hitRate() + ROUNDING < minimum) {
      faults.add("the hit rate is " + totals.percent() + ", below " + minHitRate.orElseThrow());
    }
    comparison
        .filter(one -> -one.hitRateChange() > drop + ROUNDING)
        .ifPresent(
            one ->
                faults.add(
                    "the hit rate "
                        + new ComparisonText(one).hitRateChange()
                        + ", more than "
                        + maxDrop.orElseThrow()));
    comparison
        .filter(one -> one.growth() > growth + ROUNDING)
        .ifPresent(
            one ->
                faults.add(
                    new ComparisonText(one).growth() + ", more than " + maxGrowth.orElseThrow()));
    if (!faults.isEmpty()) {
      throw new CommandFailure(Printable.of(String.join("; ", faults)));
    }
    return 0;
  }

  private void checkOptions() {
    if (Stream.of(json, markdown, html.equals(Optional.of("-")), trace.equals(Optional.of("-")))
            .filter(printed -> printed)
            .count()
        > 1) {
      throw misuse("only one of --json, --markdown, --html - and --trace - can be printed");
    }
    if (compare == null && (base.isPresent() || maxDrop.isPresent() || maxGrowth.isPresent())) {
      throw misuse("--base, --max-drop and --max-growth need --compare");
    }
    if (base.isPresent() && !"".equals(compare)) {
      throw misuse("--base picks a build, so --compare cannot name one too");
    }
  }

  /** Without a sign, a number up to 1 is a share. */
  private Optional<Double> parseRate(String option, Optional<String> given, int mostPercent) {
    return given.map(
        text -> {
          Matcher parts =
              Pattern.compile("(\\d{1,3}(?:\\.\\d*)?|\\.\\d+) ?(%?)").matcher(text.strip());
          if (!parts.matches() || Double.parseDouble(parts.group(1)) > mostPercent) {
            throw misuse(option + " must be from 0% to " + mostPercent + "%, or from 0 to 1");
          }
          double number = Double.parseDouble(parts.group(1));
          return number > 1 || !parts.group(2).isEmpty() ? number / 100 : number;
        });
  }

  private static BuildReport require(ReportFinder finder, BuildFilter filter) throws IOException {
    return finder
        .find(filter)
        .orElseThrow(
            () ->
                new CommandFailure(
                    "there is no record of "
                        + (filter.getBuild().isEmpty()
                            ? "such a build"
                            : "a build " + filter.getBuild())
                        + "; once builds lists those that are kept"));
  }

  /** A job's first run has no base, and a server may be down. Neither is the change's fault. */
  private Optional<Comparison> compare(ReportFinder finder, BuildReport report, String other)
      throws IOException {
    if (!other.isEmpty()) {
      return Optional.of(
          Comparison.of(
              report,
              require(finder, BuildFilter.newBuilder().setBuild(Printable.of(other)).build())));
    }
    List<String> branches = Builds.baseBranches(base.orElse(report.about().baseBranch()));
    try {
      Optional<BuildReport> found = finder.findBase(report.about(), branches);
      if (found.isEmpty()) {
        warn(Printable.of(Builds.describeMissingBase(report.about(), branches)));
      }
      return found.map(earlier -> Comparison.of(report, earlier));
    } catch (CommandFailure e) {
      warn("there is no build to compare with: " + e.getMessage());
      return Optional.empty();
    }
  }

  private void show(BuildReport report, Optional<Comparison> comparison) throws IOException {
    Object data = comparison.isPresent() ? comparison.get() : report;
    if (html.isPresent()) {
      writeFile(
          html.get(), Pages.render(comparison.isPresent() ? "compare" : "build", data, Map.of()));
    }
    if (trace.isPresent()) {
      writeFile(trace.get(), Pages.JSON.writeValueAsBytes(Timeline.of(report)));
    }
    if (json) {
      printJson(data);
    } else if (report.units().isEmpty() && report.missingRecords() == 0) {
      String id = report.about().build();
      String message =
          "No compile has been recorded" + (id.isEmpty() ? "." : " for the build " + id + ".");
      if (html.equals(Optional.of("-")) || trace.equals(Optional.of("-"))) {
        warn(message);
      } else {
        out().println(message);
      }
    } else if (markdown || (html.isEmpty() && trace.isEmpty())) {
      Document text = new Document(markdown);
      comparison.ifPresentOrElse(
          one -> new ComparisonText(one).writeTo(text), () -> new ReportText(report).writeTo(text));
      out().print(text);
    }
  }

  /** The launcher writes it, so that it has the caller's umask. */
  private void writeFile(String name, byte[] page) {
    if (name.equals("-")) {
      out().print(new String(page, UTF_8));
      return;
    }
    String path = RawText.fromUnicode(name);
    FileStatus existing = FileStatus.ofLink(PathNames.resolve(context().directory(), path));
    if (existing.exists() && !existing.isFile()) {
      throw new CommandFailure(
          "cannot write "
              + Printable.of(name)
              + ": it is no regular file; \"-\" stands for standard output");
    }
    Launcher launcher = context().requireResident().launcher();
    launcher.beginOutput(WriteMode.REPLACE, path);
    launcher.appendOutput(page);
  }
}
