package dev.once.agent.call;

import java.util.Locale;

/** Why a call was not cached. Names appear in JSON and slots on disk, so neither ever changes. */
public enum Reason {
  LINK(64, "links in a way that is not cached", ""),
  QUERY(65, "asks the compiler about itself", ""),
  NO_OUTPUT(66, "lists dependencies only", ""),
  NO_INPUT(67, "names no source file, or one that is missing", ""),
  MULTIPLE_INPUTS(68, "names several inputs", "Compile one source in each command."),
  UNSUPPORTED_INPUT(
      69,
      "reads standard input, a device or an unreadable file",
      "Give the compiler ordinary files to read."),
  UNSUPPORTED_OUTPUT(
      70,
      "writes to a device, a link or a place that cannot be written",
      "Have the compiler write ordinary files, each named once."),
  UNSUPPORTED_LANGUAGE(
      71, "is in a language that is not cached", "Leave once out for that language."),
  UNKNOWN_COMPILER(
      72,
      "is not a compiler that Once knows",
      "Put once directly in front of the compiler, or name its kind in compiler_family. prefix_command takes a program that must come between."),
  UNKNOWN_OPTION(
      73,
      "has an option that Once does not know",
      "Describe the option in the setting plain_options, file_options or ignore_options."),
  UNSUPPORTED_OPTION(
      74, "has an option with effects that cannot be replayed", "Leave the option out."),
  UNSUPPORTED_ENVIRONMENT(
      75, "has a variable with effects that cannot be replayed", "Unset the variable."),
  RESPONSE_FILE(
      76,
      "has a response file that is unreadable, ambiguous or too large",
      "Quote its words more simply, or pass them directly."),
  MODULES(
      77,
      "uses modules in a way that is not cached",
      "Use named modules, with a mapper file or -fmodule-file=NAME=FILE."),
  PRECOMPILED_HEADER(
      78,
      "has a precompiled header that is stale, chained or unreadable",
      "Rebuild the precompiled header, or build without it."),
  TIME(
      79,
      "depends on the time, or on a file's time",
      "Set SOURCE_DATE_EPOCH, or keep the time to one small source file."),
  ASSEMBLER_INPUT(
      80,
      "has the assembler read a file that cannot be keyed",
      "Write the file's name out, in a unit that is not precompiled."),
  PROFILE_DATA(
      81,
      "needs profile data that was not found",
      "Make the profile first, or leave -fprofile-use out."),
  COMPILE_FAILED(82, "failed to preprocess or compile", ""),
  TOO_LARGE(83, "is over a size limit", "Split the source."),
  DISABLED(84, "ran with the cache disabled", ""),
  BAD_SETTING(85, "ran with a bad setting", "Correct it; once config shows where it comes from."),
  CACHE_UNAVAILABLE(
      86,
      "found the cache directory unusable",
      "Make it writable and free some space, or set ONCE_DIR to another directory."),
  INTERNAL_ERROR(87, "met a fault in Once", "Please report it, with that line of once.log."),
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

  /** Empty for the calls that every build has, and that no cache could serve. */
  public String remedy() {
    return remedy;
  }
}
