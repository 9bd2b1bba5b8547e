package dev.once.agent.insight.records;

import dev.once.agent.cache.Caller;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.CompileRecord;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;

/** Says which build a call belongs to. */
public final class BuildNames {
  /** What {@code once run} sets: a new id, a blank, and the name of its program. */
  public static final String RUN_VARIABLE = "ONCE_RUN";

  /** A build's id and what people call it. */
  public record Build(String id, String label) {}

  /**
   * The variables that make up a CI service's id of a build, of which the first must be set, and
   * its label.
   */
  private record Service(String name, List<String> id, List<String> label) {}

  private static final List<Service> SERVICES =
      List.of(
          new Service(
              "github",
              List.of("GITHUB_RUN_ID", "GITHUB_RUN_ATTEMPT"),
              List.of("GITHUB_REPOSITORY", "GITHUB_WORKFLOW", "GITHUB_REF_NAME")),
          new Service(
              "gitlab",
              List.of("CI_PIPELINE_ID"),
              List.of("CI_PROJECT_PATH", "CI_COMMIT_REF_NAME")),
          new Service(
              "buildkite",
              List.of("BUILDKITE_BUILD_ID"),
              List.of("BUILDKITE_PIPELINE_SLUG", "BUILDKITE_BRANCH")),
          new Service(
              "circleci",
              List.of("CIRCLE_WORKFLOW_ID"),
              List.of("CIRCLE_PROJECT_REPONAME", "CIRCLE_BRANCH")),
          new Service(
              "azure",
              List.of("BUILD_BUILDID"),
              List.of("BUILD_DEFINITIONNAME", "BUILD_SOURCEBRANCHNAME")),
          new Service("ci", List.of("BUILD_TAG"), List.of("JOB_NAME", "BUILD_NUMBER")));

  /** Calls that nothing else groups are one build until there is a pause this long. */
  private static final long PAUSE_MILLIS = 60_000;

  private static final int MAX_LENGTH = 200;

  private String unnamed = "";
  private long unnamedEnd;

  /** The build that the settings or a CI service name. */
  public static Optional<Build> named(Environment environment, Settings settings) {
    String id = settings.get(Setting.BUILD_ID);
    Optional<Build> build =
        !id.isEmpty()
            ? Optional.of(new Build(id, id))
            : SERVICES.stream()
                .filter(service -> environment.nonEmpty(service.id().get(0)).isPresent())
                .findFirst()
                .map(
                    service ->
                        new Build(
                            service.name() + "-" + join(environment, service.id(), "-"),
                            join(environment, service.label(), " ")));
    return build.map(found -> new Build(text(found.id()), text(found.label())));
  }

  private static String join(Environment environment, List<String> names, String separator) {
    return names.stream()
        .flatMap(name -> environment.nonEmpty(name).stream())
        .collect(Collectors.joining(separator));
  }

  /** The id that {@code once run} gave, or empty. */
  public static String run(Environment environment) {
    String value = environment.get(RUN_VARIABLE).orElse("");
    int blank = value.indexOf(' ');
    return text(blank < 0 ? value : value.substring(0, blank));
  }

  public static Caller caller(Settings settings) {
    return new Caller(
        run(settings.environment()),
        named(settings.environment(), settings).map(Build::id).orElse(""),
        settings.workingDirectory());
  }

  void assign(Recording recording) {
    Environment environment = recording.call.environment();
    String run = run(environment);
    Build build =
        named(environment, recording.settings)
            .orElseGet(
                () ->
                    run.isEmpty()
                        ? new Build(
                            unnamed(recording.record),
                            "compiles in " + text(PathNames.baseName(recording.call.directory())))
                        : new Build(
                            run,
                            text(
                                environment
                                    .get(RUN_VARIABLE)
                                    .orElse("")
                                    .replaceFirst("[^ ]* ?", ""))));
    String label = recording.settings.get(Setting.BUILD_LABEL);
    recording
        .record
        .setRun(run)
        .setBuild(build.id())
        .setBuildLabel(label.isEmpty() ? build.label() : text(label));
  }

  private String unnamed(CompileRecord.Builder record) {
    if (record.getStartMillis() > unnamedEnd + PAUSE_MILLIS) {
      unnamed = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong(), 12);
    }
    unnamedEnd = Math.max(unnamedEnd, record.getStartMillis() + record.getMillis());
    return unnamed;
  }

  private static String text(String raw) {
    return RawText.printable(raw.substring(0, Math.min(raw.length(), MAX_LENGTH)));
  }
}
