package dev.once.core.builds;

import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Multiset;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.Provenance;
import java.util.Comparator;
import java.util.List;

/** Adds up records, or the summaries of several agents. */
public final class Tally {
  private static final int MAX_BUILD_TYPES = 100;

  private final BuildSummary.Builder totals = BuildSummary.newBuilder();
  private final Costs costs = new Costs();
  private final Multiset<String> buildTypes = LinkedHashMultiset.create();

  static Tally of(List<BuildShare> shares) {
    Tally tally = new Tally();
    shares.forEach(share -> tally.add(share.getSummary()));
    return tally;
  }

  /** It says whose build it is only if it is whole, as on the agent's machine. */
  public void add(CompileRecord record) {
    BuildSummary.Builder one =
        BuildSummary.newBuilder()
            .setBuild(record.getBuild())
            .setLabel(record.getBuildLabel())
            .setProvenance(record.getProvenance())
            .setBuildType(record.getBuildType())
            .setStartMillis(record.getStartMillis())
            .setEndMillis(record.getStartMillis() + record.getMillis())
            .setSavedMillis(record.getSavedMillis() - record.getPchSpentMillis());
    if (Records.isLink(record)) {
      one.clearSavedMillis();
      add(
          (Records.isHit(record)
                  ? one.setLinkHits(1).setLinkSavedMillis(record.getSavedMillis())
                  : one.setLinkMisses(1).setLinkMissMillis(Records.cost(record)))
              .build());
      return;
    }
    switch (record.getOutcome()) {
      case OUTCOME_LOCAL_HIT -> one.setLocalHits(1);
      case OUTCOME_REMOTE_HIT -> one.setRemoteHits(1);
      case OUTCOME_MISS -> {
        Cause cause = Causes.weightiest(record);
        one.setMisses(1)
            .addCostsBuilder()
            .setKind(cause.getKind())
            .setSummary(cause.getSummary())
            .setUnits(1)
            .setMillis(Records.cost(record));
      }
      default -> one.setUncacheable(1);
    }
    add(one.build());
  }

  public void add(BuildSummary part) {
    if (totals.getBuild().isEmpty()) {
      totals.setBuild(part.getBuild()).setLabel(part.getLabel());
    }
    // The first calls may be a configure script's, outside the checkout.
    Provenance known = totals.getProvenance();
    if (known.getCommit().isEmpty()
        && (known.getProject().isEmpty() || !part.getProvenance().getCommit().isEmpty())) {
      totals.setProvenance(part.getProvenance());
    }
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
        .setLinkHits(totals.getLinkHits() + part.getLinkHits())
        .setLinkMisses(totals.getLinkMisses() + part.getLinkMisses())
        .setLinkSavedMillis(totals.getLinkSavedMillis() + part.getLinkSavedMillis())
        .setLinkMissMillis(totals.getLinkMissMillis() + part.getLinkMissMillis())
        .setSavedMillis(totals.getSavedMillis() + part.getSavedMillis());
    long unnamed = part.getMisses();
    for (BuildSummary.Cost cost : part.getCostsList()) {
      costs.add(cost.getKind(), cost.getSummary(), cost.getUnits(), cost.getMillis());
      unnamed -= cost.getUnits();
    }
    // Release 0.3.0 kept five causes, and nothing of the rest.
    costs.addUnnamed(Math.max(0, unnamed), 0);
    if (!part.getBuildType().isEmpty()
        && (buildTypes.elementSet().size() < MAX_BUILD_TYPES
            || buildTypes.contains(part.getBuildType()))) {
      buildTypes.add(part.getBuildType());
    }
  }

  /** With this many causes, the costliest first, and then the rest as one. */
  public BuildSummary.Builder summary(int causes) {
    return totals
        .clone()
        .setSavedMillis(Math.max(0, totals.getSavedMillis()))
        .setBuildType(
            buildTypes.elementSet().stream()
                .max(Comparator.comparingInt(buildTypes::count))
                .orElse(""))
        .addAllCosts(costs.top(causes));
  }
}
