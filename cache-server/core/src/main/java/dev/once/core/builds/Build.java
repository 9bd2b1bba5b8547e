package dev.once.core.builds;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.UrlEscapers;
import dev.once.core.store.Sha256;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Provenance;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A build as a list shows it.
 *
 * @param build its id
 * @param address of its page, from the dashboard's first
 * @param scope empty if it is trusted
 */
public record Build(
    String build,
    String label,
    String address,
    String scope,
    String project,
    String branch,
    String commit,
    String job,
    String pipeline,
    String baseBranch,
    boolean pullRequest,
    String buildType,
    List<String> machines,
    Totals totals) {
  private static final int NAME_BYTES = 12;

  /** The shares are those of one build, or of one pipeline. */
  public static Build of(List<BuildShare> shares) {
    BuildSummary.Builder sum = Tally.of(shares).summary(0);
    Provenance from = sum.getProvenance();
    boolean isPipeline =
        shares.stream().anyMatch(share -> !share.getSummary().getBuild().equals(sum.getBuild()));
    return new Build(
        isPipeline ? from.getPipeline() : sum.getBuild(),
        isPipeline ? "All jobs of " + from.getPipeline() : sum.getLabel(),
        "builds/"
            + (isPipeline
                ? UrlEscapers.urlPathSegmentEscaper().escape(from.getPipeline())
                : nameOf(shares.get(0))),
        shares.get(0).getScope(),
        from.getProject(),
        from.getBranch(),
        from.getCommit(),
        shares.stream()
            .map(share -> share.getSummary().getProvenance().getJob())
            .distinct()
            .sorted()
            .collect(Collectors.joining(", ")),
        from.getPipeline(),
        from.getBaseBranch(),
        from.getPullRequest(),
        sum.getBuildType(),
        shares.stream().map(share -> share.getSummary().getMachine()).distinct().sorted().toList(),
        Totals.of(sum));
  }

  /** Ids are anyone's choice, so this tells the builds of two scopes apart. */
  static String nameOf(BuildShare share) {
    return HexFormat.of()
        .formatHex(
            Sha256.of((share.getScope() + " " + share.getSummary().getBuild()).getBytes(UTF_8)),
            0,
            NAME_BYTES);
  }
}
