package dev.once.core.pages;

import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;

/** Adds up records, or the summaries of several agents. */
public final class Tally {
  /** Beyond this many different causes, the rest are counted as one. */
  private static final int MAX_CAUSES = 2000;

  private final BuildSummary.Builder totals = BuildSummary.newBuilder();
  private final Map<String, BuildSummary.Cost.Builder> costs = new HashMap<>();

  public void add(CompileRecord record) {
    BuildSummary.Builder one =
        BuildSummary.newBuilder()
            .setStartMillis(record.getStartMillis())
            .setEndMillis(record.getStartMillis() + record.getMillis())
            .setSavedMillis(record.getSavedMillis() - record.getPchSpentMillis());
    switch (record.getOutcome()) {
      case OUTCOME_LOCAL_HIT -> one.setLocalHits(1);
      case OUTCOME_REMOTE_HIT -> one.setRemoteHits(1);
      case OUTCOME_MISS -> {
        Cause cause =
            record.getCausesCount() > 0
                ? record.getCauses(0)
                : Cause.newBuilder().setKind("unknown").setSummary("no cause was recorded").build();
        one.setMisses(1)
            .addCostsBuilder()
            .setKind(cause.getKind())
            .setSummary(cause.getSummary())
            .setUnits(1)
            .setMillis(record.getMillis());
      }
      default -> one.setUncacheable(1);
    }
    add(one.build());
  }

  public void add(BuildSummary part) {
    totals
        .setStartMillis(
            totals.getStartMillis() == 0
                ? part.getStartMillis()
                : Math.min(totals.getStartMillis(), part.getStartMillis()))
        .setEndMillis(Math.max(totals.getEndMillis(), part.getEndMillis()))
        .setLocalHits(totals.getLocalHits() + part.getLocalHits())
        .setRemoteHits(totals.getRemoteHits() + part.getRemoteHits())
        .setMisses(totals.getMisses() + part.getMisses())
        .setUncacheable(totals.getUncacheable() + part.getUncacheable())
        .setSavedMillis(totals.getSavedMillis() + part.getSavedMillis());
    for (BuildSummary.Cost cost : part.getCostsList()) {
      boolean fits = costs.size() < MAX_CAUSES || costs.containsKey(cost.getSummary());
      BuildSummary.Cost.Builder sum =
          costs.computeIfAbsent(
              fits ? cost.getSummary() : "other causes",
              summary ->
                  BuildSummary.Cost.newBuilder()
                      .setKind(fits ? cost.getKind() : "unknown")
                      .setSummary(summary));
      sum.setUnits(sum.getUnits() + cost.getUnits()).setMillis(sum.getMillis() + cost.getMillis());
    }
  }

  /** With this many causes, the costliest first. */
  public BuildSummary.Builder summary(int causes) {
    return totals
        .clone()
        .setSavedMillis(Math.max(0, totals.getSavedMillis()))
        .addAllCosts(
            costs.values().stream()
                .map(BuildSummary.Cost.Builder::build)
                .sorted(
                    Comparator.comparingLong(BuildSummary.Cost::getMillis)
                        .reversed()
                        .thenComparing(BuildSummary.Cost::getSummary))
                .limit(causes)
                .toList());
  }
}
