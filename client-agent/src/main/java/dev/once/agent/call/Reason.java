package dev.once.agent.call;

import java.util.Locale;

/** Why a call was not cached. Names appear in JSON and slots on disk, so neither ever changes. */
public enum Reason {
  LINK(64, "links in a way that is not cached", ""),
  QUERY(65, "asks the compiler about itself", ""),
  NO_OUTPUT(66, "lists dependencies only", ""),
  NO_INPUT(67, "names no source file, or one that is missing", ""),
  MULTIPLE_INPUTS(68, "names several inputs", Remedy.ONE_SOURCE.text),
  UNSUPPORTED_INPUT(69, "reads standard input, a device or an unreadable file", ""),
  UNSUPPORTED_OUTPUT(70, "writes to a device, a link or a place that cannot be written", ""),
  UNSUPPORTED_LANGUAGE(71, "is in a language that is not cached", ""),
  UNKNOWN_COMPILER(72, "is not a compiler that Once knows", ""),
  UNKNOWN_OPTION(73, "has an option that Once does not know", ""),
  UNSUPPORTED_OPTION(
      74, "has an option with effects that cannot be replayed", Remedy.LEAVE_OPTION_OUT.text),
  UNSUPPORTED_ENVIRONMENT(75, "has a variable with effects that cannot be replayed", ""),
  RESPONSE_FILE(76, "has a response file that is unreadable, ambiguous or too large", ""),
  MODULES(77, "uses modules in a way that is not cached", ""),
  PRECOMPILED_HEADER(78, "has a precompiled header that is stale, chained or unreadable", ""),
  TIME(79, "depends on the time, or on a file's time", Remedy.WITHOUT_TIME.text),
  ASSEMBLER_INPUT(80, "has the assembler read a file that cannot be keyed", ""),
  PROFILE_DATA(81, "needs profile data that was not found", Remedy.MAKE_PROFILE.text),
  COMPILE_FAILED(82, "failed to preprocess or compile", ""),
  TOO_LARGE(83, "is over a size limit", ""),
  DISABLED(84, "ran with the cache disabled", ""),
  BAD_SETTING(85, "ran with a bad setting", Remedy.CORRECT_SETTING.text),
  CACHE_UNAVAILABLE(86, "found the cache directory unusable", Remedy.USABLE_CACHE.text),
  INTERNAL_ERROR(87, "met a fault in Once", ""),
  CONFIGURE_CHECK(88, "is a configure check whose result would hold a random name", "");

  /** Its place in the file of counts. */
  public final int slot;

  private final String description;
  private final String remedy;

  Reason(int slot, String description, String remedy) {
    this.remedy = remedy;
    this.slot = slot;
    this.description = description;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String description() {
    return description;
  }

  /** Whether every build has such calls, or the user has asked for them. */
  public boolean isRoutine() {
    return switch (this) {
      case LINK, QUERY, NO_OUTPUT, NO_INPUT, COMPILE_FAILED, DISABLED, CONFIGURE_CHECK -> true;
      default -> false;
    };
  }

  /** For a {@link Bypass} that brings none. Empty unless one serves nearly all of them. */
  public String remedy() {
    return remedy;
  }
}
