package dev.once.agent.cli;

import dev.once.agent.insight.provenance.BuildNames;
import dev.once.core.builds.Build;
import dev.once.core.builds.BuildReport;
import dev.once.core.builds.BuildSource;
import dev.once.core.builds.Builds;
import dev.once.core.disclosure.SharedRecords;
import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOFunction;

/** Finds the builds that {@code once report} is asked for, here or on the server. */
final class ReportFinder {
  private final Context context;
  private final boolean usesServer;
  private final boolean published;
  private final Consumer<String> warnings;

  /** A report that is published has no values of options. */
  ReportFinder(Context context, boolean usesServer, boolean published, Consumer<String> warnings) {
    this.context = context;
    this.usesServer = usesServer;
    this.published = published;
    this.warnings = warnings;
  }

  /** The build that the environment names, or else the latest here. It may have no calls. */
  BuildReport current() throws IOException {
    Optional<String> named =
        BuildNames.named(context.environment(), context.settings()).map(BuildNames.Build::id);
    String id =
        named.isPresent()
            ? named.get()
            : context.recorder().latest(record -> true).map(CompileRecord::getBuild).orElse("");
    BuildSource here = ownBuilds();
    Optional<BuildReport> own =
        reportOf(here, Builds.find(here, BuildFilter.newBuilder().setBuild(id).build(), ""));
    if (own.isPresent() || named.isEmpty()) {
      return own.orElse(BuildReport.of(id, List.of()));
    }
    // A later step may run in a new container, and a later job may report on the whole run.
    for (String other :
        Stream.concat(named.stream(), BuildNames.pipeline(context.settings()).stream())
            .distinct()
            .toList()) {
      try {
        Optional<BuildReport> found = find(BuildFilter.newBuilder().setBuild(other).build());
        if (found.isPresent()) {
          return found.get();
        }
      } catch (CommandFailure e) {
        warnings.accept(e.getMessage());
        break;
      }
    }
    return BuildReport.of(id, List.of());
  }

  /** The server's build may have more shares, and this machine's has the values. */
  Optional<BuildReport> find(BuildFilter filter) throws IOException {
    BuildSource here = ownBuilds();
    List<BuildShare> own = Builds.find(here, filter, "");
    Optional<BuildReport> shared =
        askServer(
            !own.isEmpty(),
            server -> {
              List<BuildShare> shares = Builds.find(server, filter, server.scope());
              return !shares.isEmpty()
                      && !own.isEmpty()
                      && isAsGood(Build.of(own), Build.of(shares))
                  ? Optional.empty()
                  : reportOf(server, shares);
            });
    return shared.isPresent() ? shared : reportOf(here, own);
  }

  private static boolean isAsGood(Build own, Build shared) {
    return own.build().equals(shared.build())
        ? shared.scope().isEmpty() && own.totals().compiles() >= shared.totals().compiles()
        : own.totals().startMillis() > shared.totals().startMillis();
  }

  Optional<BuildReport> findBase(Build build, List<String> branches) throws IOException {
    Optional<BuildReport> shared =
        askServer(false, server -> reportOf(server, Builds.findBase(server, build, branches)));
    if (shared.isPresent()) {
      return shared;
    }
    BuildSource here = ownBuilds();
    return reportOf(here, Builds.findBase(here, build, branches));
  }

  private Optional<BuildReport> askServer(
      boolean canDoWithout, IOFunction<ServerBuilds, Optional<BuildReport>> question) {
    try {
      return usesServer ? ServerBuilds.ask(context, question) : Optional.empty();
    } catch (CommandFailure e) {
      if (!canDoWithout) {
        throw e;
      }
      warnings.accept(e.getMessage() + "; this is from this machine's records");
      return Optional.empty();
    }
  }

  private static Optional<BuildReport> reportOf(BuildSource source, List<BuildShare> shares)
      throws IOException {
    return shares.isEmpty() ? Optional.empty() : Optional.of(BuildReport.of(source, shares));
  }

  private BuildSource ownBuilds() {
    return context.recorder().builds(published ? SharedRecords::withNames : record -> record);
  }
}
