package dev.once.core.builds;

import dev.once.proto.v1.CompileRecord;
import dev.once.proto.v1.CompileRecordOrBuilder;

/** What a record says of its call. */
public final class Records {
  private Records() {}

  public static String outcome(CompileRecordOrBuilder record) {
    if (isLink(record)) {
      return isHit(record) ? "link_hit" : "link_miss";
    }
    return switch (record.getOutcome()) {
      case OUTCOME_LOCAL_HIT -> "local_hit";
      case OUTCOME_REMOTE_HIT -> "remote_hit";
      case OUTCOME_MISS -> "miss";
      default -> "uncacheable";
    };
  }

  /** One that has bypassed the cache is counted as any such call is. */
  public static boolean isLink(CompileRecordOrBuilder record) {
    return record.getLink() && (isHit(record) || isMiss(record));
  }

  public static boolean isHit(CompileRecordOrBuilder record) {
    return record.getOutcome() == CompileRecord.Outcome.OUTCOME_LOCAL_HIT
        || record.getOutcome() == CompileRecord.Outcome.OUTCOME_REMOTE_HIT;
  }

  public static boolean isMiss(CompileRecordOrBuilder record) {
    return record.getOutcome() == CompileRecord.Outcome.OUTCOME_MISS;
  }

  /** What the unit takes to compile. A record of release 0.3.0 has only the time that passed. */
  public static long cost(CompileRecord record) {
    if (record.getCpuMillis() != 0) {
      return record.getCpuMillis();
    }
    return isMiss(record) ? record.getMillis() : record.getSavedMillis();
  }

  /** Whether a header had changed, with or without a miss. */
  public static boolean namesHeader(CompileRecord record) {
    return record.getHarmlessCount() > 0
        || record.getCausesList().stream().anyMatch(Causes::isHeader);
  }
}
