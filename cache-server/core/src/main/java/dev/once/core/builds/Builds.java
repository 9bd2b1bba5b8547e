package dev.once.core.builds;

import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Provenance;
import java.io.IOException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Picks builds. */
public final class Builds {
  private static final List<String> USUAL_MAIN_BRANCHES = List.of("main", "master");

  /** How far back a build of the same type is looked for. */
  private static final int MAX_BASES = 50;

  private Builds() {}

  /** What {@link BuildSource#builds} gives, from all the shares, the newest first. */
  public static List<List<BuildShare>> select(
      List<BuildShare> shares, BuildFilter filter, int max) {
    return group(shares.stream().filter(share -> matches(share, filter)).toList()).stream()
        .limit(max)
        .toList();
  }

  public static List<List<BuildShare>> group(List<BuildShare> shares) {
    return List.copyOf(
        shares.stream()
            .collect(
                Collectors.groupingBy(
                    share -> List.of(share.getScope(), share.getSummary().getBuild()),
                    LinkedHashMap::new,
                    Collectors.toList()))
            .values());
  }

  private static boolean matches(BuildShare share, BuildFilter filter) {
    BuildSummary summary = share.getSummary();
    Provenance from = summary.getProvenance();
    String build = filter.getBuild();
    return (allows(filter.getProject(), from.getProject())
            || from.getProject().endsWith("/" + filter.getProject()))
        && allows(filter.getBranch(), from.getBranch())
        && from.getCommit().startsWith(filter.getCommit())
        && allows(filter.getJob(), from.getJob())
        && allows(filter.getMachine(), summary.getMachine())
        && (!filter.hasScope() || filter.getScope().equals(share.getScope()))
        && summary.getEndMillis() >= filter.getSinceMillis()
        && !(filter.getNoPullRequests() && from.getPullRequest())
        && (allows(build, summary.getBuild())
            || build.equals(from.getPipeline())
            || build.equals(Build.nameOf(share)));
  }

  private static boolean allows(String wanted, String value) {
    return wanted.isEmpty() || wanted.equals(value);
  }

  /**
   * The shares of the latest build that matches, or of all a pipeline's jobs if the filter names
   * that. Where scopes have builds of one id, this scope's comes first, and then the trusted one.
   */
  public static List<BuildShare> find(BuildSource source, BuildFilter filter, String scope)
      throws IOException {
    boolean named = !filter.getBuild().isEmpty();
    List<BuildShare> all =
        source.builds(filter, named ? Integer.MAX_VALUE : 1).stream()
            .flatMap(List::stream)
            .toList();
    return Stream.concat(Stream.of(scope, ""), all.stream().map(BuildShare::getScope).limit(1))
        .map(wanted -> all.stream().filter(share -> share.getScope().equals(wanted)).toList())
        .filter(shares -> !shares.isEmpty())
        .findFirst()
        .orElse(List.of());
  }

  /** The branches that a build may be meant for, given the one that it knows of, if any. */
  public static List<String> baseBranches(String known) {
    return known.isEmpty() ? USUAL_MAIN_BRANCHES : List.of(known);
  }

  /**
   * The shares of the latest trusted build of the same job on one of the branches. The legs of a
   * matrix may have one name, so one of the same build type comes first.
   */
  public static List<BuildShare> findBase(BuildSource source, Build build, List<String> branches)
      throws IOException {
    for (String branch : branches) {
      BuildFilter filter =
          BuildFilter.newBuilder()
              .setProject(build.project())
              .setBranch(branch)
              .setJob(build.job())
              .setScope("")
              .setNoPullRequests(true)
              .build();
      Optional<List<BuildShare>> base =
          source.builds(filter, MAX_BASES).stream()
              .filter(shares -> mayBeBase(Build.of(shares), build, branch))
              .min(
                  Comparator.comparing(
                      shares -> !Build.of(shares).buildType().equals(build.buildType())));
      if (base.isPresent()) {
        return base.get();
      }
    }
    return List.of();
  }

  public static String describeMissingBase(Build build, List<String> branches) {
    return "There is no trusted build of %s on %s to compare with."
        .formatted(
            build.job().isEmpty() ? "the project" : "the job " + build.job(),
            String.join(" or ", branches));
  }

  /** A build of the branch itself is set beside an earlier run of it. */
  private static boolean mayBeBase(Build base, Build build, String branch) {
    boolean isOnBranch =
        build.branch().equals(branch) && !build.pullRequest() && build.scope().isEmpty();
    return base.totals().compiles() > 0
        && base.project().equals(build.project())
        && !(isOnBranch && base.totals().startMillis() >= build.totals().startMillis())
        && (base.pipeline().isEmpty() || !base.pipeline().equals(build.pipeline()));
  }
}
