package dev.once.agent.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.once.core.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "doctor",
    description =
        "Check the settings, agent, cache directory, compilers, remote and credentials, and say how to mend each. Exit with 1 if one is broken.")
final class DoctorCommand extends Subcommand {
  @Option(names = "--json", description = "Print one JSON array.")
  private boolean json;

  @Parameters(
      paramLabel = "COMPILER",
      description =
          "Compilers to check. By default: $CC and $CXX, or else the usual names on PATH.")
  private List<String> compilers = List.of();

  @Override
  public Integer call() throws IOException {
    List<Finding> findings = new ArrayList<>(new LocalChecks(context()).run(compilers));
    findings.addAll(new ServerChecks(context().settings()).run());
    if (json) {
      ArrayNode rows = new ObjectMapper().createArrayNode();
      findings.forEach(
          finding ->
              rows.addObject()
                  .put("level", level(finding))
                  .put("subject", finding.subject())
                  .put("detail", finding.detail())
                  .put("remedy", finding.remedy()));
      printJson(rows);
    } else {
      findings.forEach(this::print);
    }
    return findings.stream().anyMatch(finding -> finding.level() == Finding.Level.PROBLEM) ? 1 : 0;
  }

  private static String level(Finding finding) {
    return finding.level().name().toLowerCase(Locale.ROOT);
  }

  private void print(Finding finding) {
    out()
        .println(
            "%-8s %-9s %s"
                .formatted(level(finding), finding.subject(), Printable.of(finding.detail())));
    if (!finding.remedy().isEmpty()) {
      out().println(" ".repeat(19) + Printable.of(finding.remedy()));
    }
  }
}
