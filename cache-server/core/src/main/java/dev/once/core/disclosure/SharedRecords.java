package dev.once.core.disclosure;

import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.util.Set;

/** Makes the form of a build's records that the dashboard and published reports get. */
public final class SharedRecords {
  /** Stands for the source of a call that has none. */
  public static final String NO_FILE = "(no file)";

  /** Causes that speak only of files, directories and compilers. */
  private static final Set<String> OF_FILES =
      Set.of(
          "header",
          "link_input",
          "source",
          "compiler",
          "module",
          "file",
          "date",
          "shadow",
          "pragma_once",
          "has_include",
          "pch",
          "path",
          "terminal",
          "evicted",
          "first",
          "recache",
          "other",
          "more");

  /** Causes whose summary is always the same. Their detail quotes an error. */
  private static final Set<String> OF_ERRORS = Set.of("not_stored", "server", "unknown");

  private SharedRecords() {}

  public static BuildPart of(BuildPart part) {
    return BuildPart.newBuilder()
        .addAllRecords(part.getRecordsList().stream().map(SharedRecords::of).toList())
        .build();
  }

  /** For an agent's own report, which must still know whose build it is. */
  public static CompileRecord withNames(CompileRecord whole) {
    return of(whole).toBuilder()
        .setBuild(whole.getBuild())
        .setBuildLabel(whole.getBuildLabel())
        .setProvenance(whole.getProvenance())
        .setBuildType(whole.getBuildType())
        .build();
  }

  public static CompileRecord of(CompileRecord whole) {
    // The source of a command that was not understood is a guess, and may be a word such as K=v.c.
    boolean doubtful = isBypass(whole) && whole.getSource().contains("=");
    return CompileRecord.newBuilder()
        .setStartMillis(whole.getStartMillis())
        .setOutcomeValue(whole.getOutcomeValue())
        .setSource(doubtful ? NO_FILE : whole.getSource())
        .setMillis(whole.getMillis())
        .setSavedMillis(whole.getSavedMillis())
        .setBytes(whole.getBytes())
        .setAfterPreprocessing(whole.getAfterPreprocessing())
        .setAutomaticPch(whole.getAutomaticPch())
        .setPchSpentMillis(whole.getPchSpentMillis())
        .setOwnPch(whole.getOwnPch())
        .setLink(whole.getLink())
        .setCpuMillis(whole.getCpuMillis())
        .addAllHarmless(whole.getHarmlessList().stream().map(cause -> of(cause, whole)).toList())
        .addAllCauses(whole.getCausesList().stream().map(cause -> of(cause, whole)).toList())
        .setComparedMillis(whole.getComparedMillis())
        .setComparedOnServer(whole.getComparedOnServer())
        .setHidesValues(true)
        .build();
  }

  public static BuildSummary of(BuildSummary whole) {
    BuildSummary.Builder shared = whole.toBuilder().setHidesValues(true);
    for (BuildSummary.Cost.Builder cost : shared.getCostsBuilderList()) {
      cost.setSummary(summary(cost.getKind(), cost.getSummary(), whole.getHidesValues()));
    }
    return shared.build();
  }

  private static Cause of(Cause cause, CompileRecord record) {
    return Cause.newBuilder()
        .setKind(cause.getKind())
        .setSummary(
            summary(
                cause.getKind(), cause.getSummary(), record.getHidesValues() || isBypass(record)))
        .setDetail(detail(cause))
        // Once's own sentences, which quote nothing.
        .setRemedy(cause.getRemedy())
        .addAllChain(cause.getChainList())
        .build();
  }

  private static boolean isBypass(CompileRecord record) {
    return record.getOutcome() == CompileRecord.Outcome.OUTCOME_UNCACHEABLE;
  }

  /** Nothing shows where a value ends in a sentence, so none of a doubtful one is kept. */
  private static String summary(String kind, String summary, boolean hidesValues) {
    if (hidesValues || OF_FILES.contains(kind) || OF_ERRORS.contains(kind)) {
      return summary;
    }
    return switch (kind) {
      case "option" -> "an option changed";
      case "environment" -> "a variable changed";
      default -> "an input changed";
    };
  }

  private static String detail(Cause cause) {
    return switch (cause.getKind()) {
      case "unknown_option", "unsupported_option" -> Values.hideInOption(cause.getDetail());
      case "unsupported_environment" -> Values.hideInVariable(cause.getDetail());
      default -> OF_FILES.contains(cause.getKind()) ? cause.getDetail() : "";
    };
  }
}
