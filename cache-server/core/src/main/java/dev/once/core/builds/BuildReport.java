package dev.once.core.builds;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.google.common.base.Ascii;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * All that is shown of one build.
 *
 * @param missingRecords the calls that the totals count, but that are not among the units
 * @param causes each miss under its weightiest cause, the costliest first
 * @param headers each miss under every header that had changed
 * @param links each link that has missed, under its weightiest cause
 */
public record BuildReport(
    @JsonUnwrapped Build about,
    long missingRecords,
    Pchs pchs,
    List<Cost> causes,
    List<Cost> headers,
    List<Cost> links,
    List<Cost> uncacheable,
    List<Unit> units) {
  /**
   * The compiles that had a precompiled header: one that Once made, or the build's own.
   *
   * @param netMillis what Once's have saved less what they have cost, which may be negative
   */
  public record Pchs(
      long automatic, long savedMillis, long spentMillis, long netMillis, long own) {}

  /**
   * One call.
   *
   * @param millis from its start to its end
   * @param cpuMillis the compiler's processor time: for a hit, when its result was made
   */
  public record Unit(
      String source,
      String outcome,
      String cause,
      String machine,
      long startMillis,
      long millis,
      long cpuMillis,
      long savedMillis,
      long bytes,
      boolean automaticPch) {
    public boolean missed() {
      return outcome.equals("miss");
    }

    public boolean isLink() {
      return outcome.startsWith("link");
    }

    public boolean bypassed() {
      return outcome.equals("uncacheable");
    }
  }

  public static final int MAX_UNITS = 100_000;

  private static final int MAX_ROWS = 100;
  private static final int MAX_CAUSE_LENGTH = 1000;

  /** The shares are those of one build. */
  public static BuildReport of(BuildSource source, List<BuildShare> shares) throws IOException {
    Reader reader = new Reader();
    source.read(
        shares, false, (share, record) -> reader.add(share.getSummary().getMachine(), record));
    return reader.report(shares);
  }

  /** Of an agent's own records, which may be none. */
  public static BuildReport of(String build, List<CompileRecord> records) {
    Reader reader = new Reader();
    records.forEach(record -> reader.add(record.getProvenance().getMachine(), record));
    BuildSummary.Builder sum = reader.all.summary(MAX_ROWS).setBuild(build);
    return reader.report(
        List.of(
            BuildShare.newBuilder()
                .setSummary(sum.setMachine(sum.getProvenance().getMachine()))
                .build()));
  }

  private static final class Reader {
    private final Tally all = new Tally();
    private final Costs headers = new Costs();
    private final Costs links = new Costs();
    private final Costs uncacheable = new Costs();
    private final Map<String, String> details = new HashMap<>();
    private final List<Unit> units = new ArrayList<>();
    private Pchs pchs = new Pchs(0, 0, 0, 0, 0);

    void add(String machine, CompileRecord record) {
      all.add(record);
      boolean bypassed = !Records.isHit(record) && !Records.isMiss(record);
      for (Cause cause : record.getCausesList()) {
        // A remedy is known only for the units that have no other cause.
        if (!bypassed && !cause.getRemedy().isEmpty()) {
          details.put(cause.getSummary(), Causes.remark(cause));
        } else if (details.size() < MAX_UNITS) {
          details.putIfAbsent(cause.getSummary(), cause.getDetail());
        }
        if (bypassed || Causes.isHeader(cause)) {
          (bypassed ? uncacheable : headers).add(cause, Records.cost(record));
        }
      }
      if (Records.isLink(record) && Records.isMiss(record)) {
        links.add(Causes.weightiest(record), Records.cost(record));
      }
      long saved = pchs.savedMillis + (record.getAutomaticPch() ? record.getSavedMillis() : 0);
      long spent = pchs.spentMillis + record.getPchSpentMillis();
      pchs =
          new Pchs(
              pchs.automatic + (record.getAutomaticPch() ? 1 : 0),
              saved,
              spent,
              saved - spent,
              pchs.own + (record.getOwnPch() ? 1 : 0));
      if (units.size() < MAX_UNITS) {
        units.add(
            new Unit(
                record.getSource(),
                Records.outcome(record),
                Ascii.truncate(
                    record.getCausesList().stream()
                        .map(Cause::getSummary)
                        .collect(Collectors.joining("; ")),
                    MAX_CAUSE_LENGTH,
                    "..."),
                machine,
                record.getStartMillis(),
                record.getMillis(),
                Records.cost(record),
                record.getSavedMillis(),
                record.getBytes(),
                record.getAutomaticPch()));
      }
    }

    /** The summaries have the true totals, even if some records are gone. */
    BuildReport report(List<BuildShare> shares) {
      Build about = Build.of(shares);
      BuildSummary.Builder read = all.summary(MAX_ROWS);
      BuildSummary.Builder counted =
          read.getMisses() == about.totals().misses() ? read : Tally.of(shares).summary(MAX_ROWS);
      return new BuildReport(
          about,
          Math.max(0, about.totals().calls() - units.size()),
          pchs,
          Cost.of(counted.getCostsList(), details),
          Cost.of(headers.top(MAX_ROWS), details),
          Cost.of(links.top(MAX_ROWS), details),
          Cost.of(uncacheable.top(MAX_ROWS), details),
          units);
    }
  }
}
