package dev.once.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.insight.records.BuildNames;
import dev.once.agent.insight.records.Recorder;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.pages.BuildReport;
import dev.once.core.pages.Pages;
import dev.once.core.text.Printable;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "report",
    description = "Show what a build hit, and what its misses cost, by cause.")
final class ReportCommand extends Subcommand {
  @Option(
      names = "--build",
      paramLabel = "ID",
      description = "By default, the build that the environment names, or else the latest.")
  private Optional<String> build = Optional.empty();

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

  @Override
  public Integer call() throws IOException {
    Optional<Double> minimum = minHitRate.map(this::parseRate);
    if (json && markdown) {
      throw misuse("--json and --markdown cannot both be printed");
    }
    BuildReport report = load();
    if (html.isPresent()) {
      writeFile(html.get(), Pages.render("build", report, false));
    }
    if (json) {
      out().println(Pages.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(report));
    } else if (report.units().isEmpty()) {
      out()
          .println(
              "No compile has been recorded"
                  + (report.build().isEmpty() ? "." : " for the build " + report.build() + "."));
    } else if (markdown || html.isEmpty()) {
      out().print(markdown ? new ReportText(report).markdown() : new ReportText(report).plain());
    }
    if (minimum.isPresent() && report.totals().hitRate() + 1e-9 < minimum.get()) {
      throw new CommandFailure(
          "the hit rate is "
              + report.totals().percent()
              + ", below "
              + Printable.of(minHitRate.orElseThrow()));
    }
    return 0;
  }

  /** Without a sign, a number up to 1 is a share. */
  private double parseRate(String text) {
    Matcher parts = Pattern.compile("(\\d{1,3}(?:\\.\\d*)?|\\.\\d+) ?(%?)").matcher(text.strip());
    if (!parts.matches() || Double.parseDouble(parts.group(1)) > 100) {
      throw misuse("--min-hit-rate must be from 0% to 100%, or from 0 to 1");
    }
    double number = Double.parseDouble(parts.group(1));
    return number > 1 || !parts.group(2).isEmpty() ? number / 100 : number;
  }

  private BuildReport load() throws IOException {
    Recorder recorder = context().recorder();
    Optional<String> named =
        build
            .map(Printable::of)
            .or(
                () ->
                    BuildNames.named(context().environment(), context().settings())
                        .map(BuildNames.Build::id));
    String id =
        named.isPresent()
            ? named.get()
            : recorder.latest(record -> true).map(CompileRecord::getBuild).orElse("");
    List<CompileRecord> records = recorder.select(record -> record.getBuild().equals(id));
    if (records.isEmpty() && build.isPresent()) {
      throw new CommandFailure("there is no record of a build " + id);
    }
    // These two forms are made to be published, as a CI job's summary is.
    boolean published = markdown || html.isPresent();
    return BuildReport.of(
        id,
        records.isEmpty() ? "" : records.get(0).getBuildLabel(),
        published ? records.stream().map(SharedRecords::of).toList() : records);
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
