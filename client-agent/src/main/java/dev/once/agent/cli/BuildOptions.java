package dev.once.agent.cli;

import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.core.builds.BuildSource;
import dev.once.core.text.Durations;
import dev.once.proto.v1.BuildFilter;
import java.io.IOException;
import java.util.Optional;
import org.apache.commons.io.function.IOFunction;
import picocli.CommandLine.Option;

/** The options that pick builds, and where they are looked for. */
final class BuildOptions {
  @Option(names = "--project", paramLabel = "NAME", description = "Only this project's builds.")
  private String project = "";

  @Option(names = "--branch", paramLabel = "NAME", description = "Only this branch's.")
  private String branch = "";

  @Option(
      names = "--commit",
      paramLabel = "HASH",
      description = "Only this commit's; its start is enough.")
  private String commit = "";

  @Option(names = "--job", paramLabel = "NAME", description = "Only this CI job's.")
  private String job = "";

  @Option(
      names = "--machine",
      paramLabel = "NAME",
      description = "Only what this machine has compiled.")
  private String machine = "";

  @Option(
      names = "--scope",
      paramLabel = "NAME",
      description = "Only this scope's; an empty name stands for the trusted builds.")
  private Optional<String> scope = Optional.empty();

  @Option(
      names = "--since",
      paramLabel = "AGE",
      description = "Only those within this time, such as 12h or 30d.")
  private Optional<String> since = Optional.empty();

  @Option(names = "--local", description = "Use this machine's records, and not the server's.")
  private boolean local;

  BuildFilter filter(Subcommand command) {
    BuildFilter.Builder filter =
        BuildFilter.newBuilder()
            .setProject(project)
            .setBranch(branch)
            .setCommit(commit)
            .setJob(job)
            .setMachine(machine);
    scope.ifPresent(filter::setScope);
    since.ifPresent(
        text ->
            filter.setSinceMillis(
                System.currentTimeMillis()
                    - Durations.parse(text)
                        .orElseThrow(() -> command.misuse("--since must be " + Durations.ALLOWED))
                        .toMillis()));
    return filter.build();
  }

  /** Other remotes keep no builds. */
  boolean usesServer(Context context) {
    RemoteSettings remote = RemoteSettings.of(context.settings());
    return !local && !remote.urls().isEmpty() && remote.scheme().startsWith("grpc");
  }

  /** Asks the server if there is one, and otherwise this machine's records. */
  <T> T ask(Context context, IOFunction<BuildSource, T> question) throws IOException {
    return usesServer(context)
        ? ServerBuilds.ask(context, question::apply)
        : question.apply(context.recorder().builds(record -> record));
  }
}
