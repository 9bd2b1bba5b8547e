package dev.once.agent.cli;

import dev.once.agent.insight.provenance.BuildNames;
import dev.once.core.builds.BuildReport;
import dev.once.core.builds.Cost;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The launcher runs the build itself, and has this called when it has ended. */
@Command(
    name = "run",
    description =
        "Run a build under one name, wait for its uploads, and print a summary on stderr. The exit status is the build's.")
final class RunCommand extends Subcommand {
  @Parameters(arity = "1..*", paramLabel = "COMMAND", description = "The build, after --.")
  @SuppressWarnings("UnusedVariable") // For the help, and for the error if it is missing.
  private List<String> command = List.of();

  @Override
  public Integer call() throws IOException, InterruptedException {
    context().flush().forEach(this::warn);
    ProjectMessages.ofProject(context().settings()).forEach(this::warn);
    String run = BuildNames.run(context().environment());
    List<CompileRecord> records =
        context().recorder().select(record -> record.getRun().equals(run));
    if (records.isEmpty()) {
      warn("no compile went through once");
      return 0;
    }
    BuildReport report = BuildReport.of(run, records);
    ReportText text = new ReportText(report);
    warn(text.totals());
    Cost.top(report.causes(), 3).forEach(cost -> warn("  " + ReportText.line(cost)));
    String links = text.links();
    if (!links.isEmpty()) {
      warn(links);
    }
    Advice.ofRun(records).forEach(advice -> warn(advice.sentences()));
    return 0;
  }
}
