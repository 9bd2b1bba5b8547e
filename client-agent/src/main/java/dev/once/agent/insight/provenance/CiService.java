package dev.once.agent.insight.provenance;

import dev.once.agent.call.Hasher;
import dev.once.agent.os.Environment;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The variables in which a CI service describes a job.
 *
 * @param pipeline those that make up the id of a whole run, of which the first must be set
 * @param jobId those that may tell the jobs of a run apart, the best first
 * @param label those that make up what people call it
 * @param variables for each fact, those that may have it, the best first
 */
record CiService(
    String name,
    List<String> pipeline,
    List<String> jobId,
    List<String> label,
    Map<Fact, String> variables) {
  enum Fact {
    /** A path or a URL. */
    PROJECT,
    BRANCH,
    COMMIT,
    JOB,
    MACHINE,
    TARGET_BRANCH,
    DEFAULT_BRANCH,
    /** It is set for a pull request, where the target is not. */
    PULL_REQUEST,
    /** Tells jobs apart where their id does not. It is no name for people. */
    RUNNER
  }

  private static final List<CiService> ALL =
      List.of(
          new CiService(
              "github",
              List.of("GITHUB_RUN_ID", "GITHUB_RUN_ATTEMPT"),
              List.of("GITHUB_JOB"),
              List.of("GITHUB_REPOSITORY", "GITHUB_WORKFLOW", "GITHUB_JOB", "GITHUB_REF_NAME"),
              Map.of(
                  Fact.PROJECT, "GITHUB_REPOSITORY",
                  Fact.BRANCH, "GITHUB_HEAD_REF GITHUB_REF_NAME",
                  Fact.COMMIT, "GITHUB_SHA",
                  Fact.JOB, "GITHUB_JOB",
                  Fact.MACHINE, "RUNNER_NAME",
                  Fact.TARGET_BRANCH, "GITHUB_BASE_REF",
                  // The legs of a matrix have the same GITHUB_JOB.
                  Fact.RUNNER, "RUNNER_TRACKING_ID RUNNER_NAME")),
          new CiService(
              "gitlab",
              List.of("CI_PIPELINE_ID"),
              List.of("CI_JOB_ID", "CI_JOB_NAME"),
              List.of("CI_PROJECT_PATH", "CI_JOB_NAME", "CI_COMMIT_REF_NAME"),
              Map.of(
                  Fact.PROJECT, "CI_PROJECT_PATH",
                  Fact.BRANCH, "CI_COMMIT_REF_NAME",
                  Fact.COMMIT, "CI_COMMIT_SHA",
                  Fact.JOB, "CI_JOB_NAME",
                  Fact.MACHINE, "CI_RUNNER_DESCRIPTION",
                  Fact.TARGET_BRANCH, "CI_MERGE_REQUEST_TARGET_BRANCH_NAME",
                  Fact.DEFAULT_BRANCH, "CI_DEFAULT_BRANCH")),
          new CiService(
              "buildkite",
              List.of("BUILDKITE_BUILD_ID"),
              List.of("BUILDKITE_JOB_ID", "BUILDKITE_LABEL"),
              List.of("BUILDKITE_PIPELINE_SLUG", "BUILDKITE_LABEL", "BUILDKITE_BRANCH"),
              Map.of(
                  Fact.PROJECT, "BUILDKITE_REPO BUILDKITE_PIPELINE_SLUG",
                  Fact.BRANCH, "BUILDKITE_BRANCH",
                  Fact.COMMIT, "BUILDKITE_COMMIT",
                  Fact.JOB, "BUILDKITE_LABEL BUILDKITE_STEP_KEY",
                  Fact.MACHINE, "BUILDKITE_AGENT_NAME",
                  Fact.TARGET_BRANCH, "BUILDKITE_PULL_REQUEST_BASE_BRANCH",
                  Fact.DEFAULT_BRANCH, "BUILDKITE_PIPELINE_DEFAULT_BRANCH")),
          new CiService(
              "circleci",
              List.of("CIRCLE_WORKFLOW_ID"),
              List.of("CIRCLE_BUILD_NUM", "CIRCLE_JOB"),
              List.of("CIRCLE_PROJECT_REPONAME", "CIRCLE_JOB", "CIRCLE_BRANCH"),
              Map.of(
                  Fact.PROJECT, "CIRCLE_REPOSITORY_URL CIRCLE_PROJECT_REPONAME",
                  Fact.BRANCH, "CIRCLE_BRANCH",
                  Fact.COMMIT, "CIRCLE_SHA1",
                  Fact.JOB, "CIRCLE_JOB",
                  Fact.PULL_REQUEST, "CIRCLE_PR_NUMBER")),
          new CiService(
              "azure",
              List.of("BUILD_BUILDID"),
              List.of("SYSTEM_JOBID", "SYSTEM_JOBDISPLAYNAME"),
              List.of("BUILD_DEFINITIONNAME", "SYSTEM_JOBDISPLAYNAME", "BUILD_SOURCEBRANCHNAME"),
              Map.of(
                  Fact.PROJECT, "BUILD_REPOSITORY_URI BUILD_REPOSITORY_NAME",
                  Fact.BRANCH, "SYSTEM_PULLREQUEST_SOURCEBRANCH BUILD_SOURCEBRANCH",
                  Fact.COMMIT, "BUILD_SOURCEVERSION",
                  Fact.JOB, "SYSTEM_JOBDISPLAYNAME AGENT_JOBNAME",
                  Fact.MACHINE, "AGENT_NAME",
                  Fact.TARGET_BRANCH, "SYSTEM_PULLREQUEST_TARGETBRANCH")),
          new CiService(
              "ci",
              List.of("BUILD_TAG"),
              List.of("STAGE_NAME"),
              List.of("JOB_NAME", "STAGE_NAME", "BUILD_NUMBER"),
              Map.of(
                  Fact.PROJECT, "GIT_URL",
                  Fact.BRANCH, "CHANGE_BRANCH BRANCH_NAME GIT_BRANCH",
                  Fact.COMMIT, "GIT_COMMIT",
                  // A job with several branches has each one's name in its own.
                  Fact.JOB, "STAGE_NAME JOB_NAME",
                  Fact.MACHINE, "NODE_NAME",
                  Fact.TARGET_BRANCH, "CHANGE_TARGET")));

  private static final int RUNNER_BYTES = 3;

  static Optional<CiService> of(Environment environment) {
    return ALL.stream()
        .filter(service -> environment.nonEmpty(service.pipeline.get(0)).isPresent())
        .findFirst();
  }

  Optional<String> find(Fact fact, Environment environment) {
    return first(List.of(variables.getOrDefault(fact, "").split(" ")), environment);
  }

  private static Optional<String> first(List<String> names, Environment environment) {
    return names.stream().flatMap(name -> environment.nonEmpty(name).stream()).findFirst();
  }

  String pipelineId(Environment environment) {
    return name + "-" + join(environment, pipeline, "-");
  }

  String buildId(Environment environment) {
    return Stream.of(
            pipelineId(environment),
            first(jobId, environment).orElse(""),
            find(Fact.RUNNER, environment)
                .map(
                    runner ->
                        HexFormat.of()
                            .formatHex(new Hasher(runner).finish().toByteArray(), 0, RUNNER_BYTES))
                .orElse(""))
        .filter(part -> !part.isEmpty())
        .collect(Collectors.joining("-"));
  }

  String label(Environment environment) {
    return join(environment, label, " ");
  }

  private static String join(Environment environment, List<String> names, String separator) {
    return names.stream()
        .flatMap(name -> environment.nonEmpty(name).stream())
        .collect(Collectors.joining(separator));
  }
}
