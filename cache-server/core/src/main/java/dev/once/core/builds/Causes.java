package dev.once.core.builds;

import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.util.List;

/** The kinds of cause, which {@code docs/reports.md} explains. */
public final class Causes {
  public static final List<String> OF_MISSES =
      List.of(
          "header",
          "source",
          "option",
          "environment",
          "compiler",
          "module",
          "pch",
          "file",
          "date",
          "offloading",
          "link_input",
          "shadow",
          "pragma_once",
          "has_include",
          "path",
          "terminal",
          "not_stored",
          "evicted",
          "server",
          "first",
          "recache",
          "other",
          "unknown");

  public static final List<String> OF_BYPASSES =
      List.of(
          "link",
          "query",
          "no_output",
          "no_input",
          "multiple_inputs",
          "unsupported_input",
          "unsupported_output",
          "unsupported_language",
          "unknown_compiler",
          "unknown_option",
          "unsupported_option",
          "unsupported_environment",
          "response_file",
          "modules",
          "precompiled_header",
          "time",
          "assembler_input",
          "profile_data",
          "compile_failed",
          "too_large",
          "disabled",
          "bad_setting",
          "cache_unavailable",
          "internal_error",
          "configure_check",
          "other");

  private static final String CHANGED = " changed";
  private static final Cause UNKNOWN = of("unknown", "no cause was recorded", "");

  private Causes() {}

  public static Cause of(String kind, String summary, String detail) {
    return Cause.newBuilder().setKind(kind).setSummary(summary).setDetail(detail).build();
  }

  public static Cause ofHeader(String name, List<String> chain) {
    return of("header", name + CHANGED, "").toBuilder().addAllChain(chain).build();
  }

  public static boolean isHeader(Cause cause) {
    return cause.getKind().equals("header");
  }

  public static String headerOf(Cause cause) {
    String summary = cause.getSummary();
    return summary.endsWith(CHANGED)
        ? summary.substring(0, summary.length() - CHANGED.length())
        : summary;
  }

  /** The one that a miss or a bypass is counted under. */
  public static Cause weightiest(CompileRecord record) {
    return record.getCausesCount() > 0 ? record.getCauses(0) : UNKNOWN;
  }

  /** Its detail and its remedy. */
  public static String remark(Cause cause) {
    return (cause.getDetail() + " " + cause.getRemedy()).strip();
  }
}
