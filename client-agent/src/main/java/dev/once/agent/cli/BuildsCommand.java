package dev.once.agent.cli;

import dev.once.core.builds.Build;
import dev.once.core.builds.Overview;
import dev.once.core.builds.Totals;
import dev.once.core.text.TextTable;
import dev.once.proto.v1.BuildFilter;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "builds",
    description =
        "List the server's builds, the newest first. Without a server, list this machine's.")
final class BuildsCommand extends Subcommand {
  private static final int MAX_LIMIT = 10_000;

  @Mixin private final BuildOptions options = new BuildOptions();

  @Option(names = "--limit", paramLabel = "COUNT", description = "How many to list; 20 by default.")
  private int limit = 20;

  @Option(names = "--json", description = "Print one JSON object.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    if (limit < 1 || limit > MAX_LIMIT) {
      throw misuse("--limit must be from 1 to " + MAX_LIMIT);
    }
    BuildFilter filter = options.filter(this);
    Overview overview = options.ask(context(), source -> Overview.of(source.builds(filter, limit)));
    if (json) {
      printJson(overview);
    } else if (overview.builds().isEmpty()) {
      out()
          .println(
              filter.equals(BuildFilter.getDefaultInstance())
                  ? "No build has been recorded."
                  : "No build matches.");
    } else {
      out().print(table(overview.builds()));
    }
    return 0;
  }

  private static TextTable table(List<Build> builds) {
    TextTable table =
        new TextTable(
            "BUILD",
            "STARTED",
            "PROJECT",
            "BRANCH",
            "COMMIT",
            "JOB",
            "MACHINE",
            "SCOPE",
            "HIT RATE",
            "MISSES",
            "TOOK");
    for (Build build : builds) {
      Totals totals = build.totals();
      table.add(
          build.build(),
          BuildText.start(build),
          build.project(),
          build.branch(),
          BuildText.commit(build),
          build.job(),
          BuildText.machines(build),
          build.scope(),
          totals.compiles() == 0 ? "" : totals.percent(),
          totals.misses(),
          BuildText.length(build));
    }
    return table;
  }
}
