package dev.once.agent.preprocess.scan;

/** A point on which preprocessors differ. A compiler family says which of them hold for a unit. */
public enum ScanRule {
  /** For {@code #pragma once}, files with the same text and the same time are one file. */
  ONCE_BY_TEXT_AND_TIME,
  /** {@code #pragma once} counts in a source file too, and not only in a header. */
  ONCE_IN_SOURCE,
  /** {@code #pragma GCC target} and its kin change the predefined macros. */
  OPTION_PRAGMAS,
  /** Until something has been included, a {@code .gch} is tried before each header. */
  TRIES_PRECOMPILED_HEADERS,
  /** A system header goes by its real path when that is shorter. */
  SHORTENS_SYSTEM_NAMES,
  /** In a file found beside its includer, {@code #include_next} goes on as the includer's would. */
  RESUMES_AS_INCLUDER,
  /**
   * All the names of a file share one record, which keeps the directory that it was first found in.
   * Any of those names may be printed.
   */
  ONE_RECORD_PER_FILE,
  /** While a macro is expanded, {@code __has_include_next} loses its place on the search path. */
  RESTARTS_SEARCH_IN_MACROS,
  /** A directory goes by the name under which it was first met. */
  KEEPS_DIRECTORY_NAMES,
  /**
   * A quoted name is looked for beside every file that is open, and a backslash in an include is a
   * slash.
   */
  MICROSOFT_SEARCH,
  /** A depfile also lists the files that were found but not read. */
  LISTS_FOUND_FILES
}
