package dev.once.core.builds;

import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.BuildSummaryOrBuilder;
import java.util.List;
import java.util.Locale;

/**
 * How the calls of a build ended. Only the figures that are named after links include them.
 *
 * @param hitRate of the calls that could be cached, from 0 to 1
 * @param missMillis the compiler's processor time for the misses
 */
public record Totals(
    long startMillis,
    long endMillis,
    long hits,
    long localHits,
    long remoteHits,
    long misses,
    long uncacheable,
    double hitRate,
    long savedMillis,
    long missMillis,
    long linkHits,
    long linkMisses,
    long linkSavedMillis,
    long linkMissMillis) {
  public static Totals of(BuildSummaryOrBuilder sum) {
    long hits = sum.getLocalHits() + sum.getRemoteHits();
    return new Totals(
        sum.getStartMillis(),
        sum.getEndMillis(),
        hits,
        sum.getLocalHits(),
        sum.getRemoteHits(),
        sum.getMisses(),
        sum.getUncacheable(),
        (double) hits / Math.max(1, hits + sum.getMisses()),
        sum.getSavedMillis(),
        sum.getCostsList().stream().mapToLong(BuildSummary.Cost::getMillis).sum(),
        sum.getLinkHits(),
        sum.getLinkMisses(),
        sum.getLinkSavedMillis(),
        sum.getLinkMissMillis());
  }

  static Totals of(List<BuildShare> shares) {
    return of(Tally.of(shares).summary(0));
  }

  public long calls() {
    return compiles() + uncacheable + linkHits + linkMisses;
  }

  public long compiles() {
    return hits + misses;
  }

  /** Rounded down, so that only a build without a miss shows 100%. */
  public String percent() {
    return String.format(Locale.ROOT, "%.1f%%", Math.floor(hitRate * 1000 + 1e-9) / 10);
  }
}
