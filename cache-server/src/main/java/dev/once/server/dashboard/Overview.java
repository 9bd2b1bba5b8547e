package dev.once.server.dashboard;

import com.fasterxml.jackson.databind.JsonNode;
import dev.once.core.pages.BuildReport;
import dev.once.core.pages.ClusterJson;
import dev.once.core.pages.Tally;
import dev.once.core.pages.Totals;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.ClusterStatusResponse;
import dev.once.server.auth.Caller;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;

/** What the dashboard's first page shows. */
record Overview(
    String namespace,
    Totals totals,
    List<Build> builds,
    List<BuildReport.Cost> causes,
    JsonNode cluster,
    Limits limits) {
  record Build(
      String address,
      String build,
      String label,
      String scope,
      List<String> machines,
      Totals totals) {}

  private static final int MAX_CAUSES = 10;

  static Overview of(
      Caller caller, List<ReportStore.Share> shares, ClusterStatusResponse status, Limits limits) {
    Tally all = new Tally();
    shares.forEach(share -> all.add(share.summary()));
    List<Build> builds =
        shares.stream()
            .collect(
                Collectors.groupingBy(
                    ReportStore.Share::buildName, LinkedHashMap::new, Collectors.toList()))
            .values()
            .stream()
            .map(Overview::build)
            .toList();
    BuildSummary.Builder sum = all.summary(MAX_CAUSES);
    return new Overview(
        caller.namespace(),
        Totals.of(sum),
        builds,
        sum.getCostsList().stream().map(cost -> BuildReport.Cost.of(cost, "")).toList(),
        ClusterJson.of(status),
        limits);
  }

  private static Build build(List<ReportStore.Share> shares) {
    Tally tally = new Tally();
    shares.forEach(share -> tally.add(share.summary()));
    ReportStore.Share latest = shares.get(0);
    return new Build(
        "builds/" + latest.buildName(),
        latest.summary().getBuild(),
        latest.summary().getLabel(),
        latest.key().area().scope(),
        shares.stream().map(share -> share.summary().getMachine()).distinct().sorted().toList(),
        Totals.of(tally.summary(0)));
  }
}
