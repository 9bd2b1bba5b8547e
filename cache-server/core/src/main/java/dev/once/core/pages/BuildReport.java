package dev.once.core.pages;

import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * All that is shown of one build. These names, in snake case, are fields of the JSON.
 *
 * @param causes each miss under its weightiest cause, the costliest first
 * @param headers each miss under every header that had changed
 */
public record BuildReport(
    String build,
    String label,
    Totals totals,
    Pchs pchs,
    List<Cost> causes,
    List<Cost> headers,
    List<Cost> uncacheable,
    List<Unit> units) {
  /** What one cause cost. */
  public record Cost(String kind, String summary, String detail, long units, long millis) {
    public static Cost of(BuildSummary.Cost cost, String detail) {
      return new Cost(cost.getKind(), cost.getSummary(), detail, cost.getUnits(), cost.getMillis());
    }
  }

  /**
   * The compiles that had a precompiled header: one that Once made, or the build's own.
   *
   * @param netMillis what Once's have saved less what they have cost, which may be negative
   */
  public record Pchs(
      long automatic, long savedMillis, long spentMillis, long netMillis, long own) {}

  /** One compile. */
  public record Unit(
      String source,
      String outcome,
      String cause,
      long startMillis,
      long millis,
      long savedMillis,
      long bytes,
      boolean automaticPch) {}

  private static final int MAX_ROWS = 100;

  public static BuildReport of(String build, String label, List<CompileRecord> records) {
    Tally all = new Tally();
    Tally headers = new Tally();
    Tally uncacheable = new Tally();
    Map<String, String> details = new HashMap<>();
    for (CompileRecord record : records) {
      all.add(record);
      boolean bypassed = record.getOutcome() == CompileRecord.Outcome.OUTCOME_UNCACHEABLE;
      for (Cause cause : record.getCausesList()) {
        details.putIfAbsent(cause.getSummary(), cause.getDetail());
        if (bypassed || cause.getKind().equals("header")) {
          BuildSummary.Cost.Builder cost =
              BuildSummary.Cost.newBuilder()
                  .setKind(cause.getKind())
                  .setSummary(cause.getSummary())
                  .setUnits(1)
                  .setMillis(record.getMillis());
          (bypassed ? uncacheable : headers).add(BuildSummary.newBuilder().addCosts(cost).build());
        }
      }
    }
    List<CompileRecord> withPch = records.stream().filter(CompileRecord::getAutomaticPch).toList();
    long saved = withPch.stream().mapToLong(CompileRecord::getSavedMillis).sum();
    long spent = records.stream().mapToLong(CompileRecord::getPchSpentMillis).sum();
    Pchs pchs =
        new Pchs(
            withPch.size(),
            saved,
            spent,
            saved - spent,
            records.stream().filter(CompileRecord::getOwnPch).count());
    return new BuildReport(
        build,
        label,
        Totals.of(all.summary(0)),
        pchs,
        costs(all, details),
        costs(headers, details),
        costs(uncacheable, details),
        records.stream().map(BuildReport::unit).toList());
  }

  public BuildReport withTotals(Totals known) {
    return new BuildReport(build, label, known, pchs, causes, headers, uncacheable, units);
  }

  private static List<Cost> costs(Tally tally, Map<String, String> details) {
    return tally.summary(MAX_ROWS).getCostsList().stream()
        .map(cost -> Cost.of(cost, details.getOrDefault(cost.getSummary(), "")))
        .toList();
  }

  private static Unit unit(CompileRecord record) {
    return new Unit(
        record.getSource(),
        outcome(record),
        record.getCausesList().stream().map(Cause::getSummary).collect(Collectors.joining("; ")),
        record.getStartMillis(),
        record.getMillis(),
        record.getSavedMillis(),
        record.getBytes(),
        record.getAutomaticPch());
  }

  public static String outcome(CompileRecord record) {
    return switch (record.getOutcome()) {
      case OUTCOME_LOCAL_HIT -> "local_hit";
      case OUTCOME_REMOTE_HIT -> "remote_hit";
      case OUTCOME_MISS -> "miss";
      default -> "uncacheable";
    };
  }
}
