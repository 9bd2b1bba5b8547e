package dev.once.agent.key;

import dev.once.agent.os.Environment;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.toolchain.SearchListings;
import dev.once.agent.toolchain.Toolchains;
import java.util.List;
import java.util.stream.Stream;

/** The environment variables that compilers read. */
public final class Variables {
  static final String EPOCH = "SOURCE_DATE_EPOCH";

  /** They reach a key through the headers that are found. */
  static final List<String> SEARCH = SearchListings.VARIABLES;

  /** They shape diagnostics, and nothing else. */
  static final List<String> TERMINAL =
      List.of(
          "LANG",
          "LANGUAGE",
          "LC_ALL",
          "LC_CTYPE",
          "LC_MESSAGES",
          "LOCPATH",
          "NLSPATH",
          "OUTPUT_CHARSET",
          "TERM",
          "COLUMNS",
          "COLORTERM",
          "NO_COLOR",
          "GCC_COLORS",
          "GCC_URLS",
          "TERM_URLS",
          "GCC_EXTRA_DIAGNOSTIC_OUTPUT",
          "TERMINFO");

  /** The assembler reads these, and its command line does not show it. */
  static final List<String> ASSEMBLER = List.of("GNUTARGET", "POSIXLY_CORRECT");

  /** They add outputs, or rewrite the command line. */
  private static final List<String> UNSUPPORTED =
      List.of(
          "DEPENDENCIES_OUTPUT",
          "SUNPRO_DEPENDENCIES",
          "GCC_COMPARE_DEBUG",
          "EXPERIMENTAL_SARIF_SOCKET",
          "CCC_OVERRIDE_OPTIONS",
          "QA_OVERRIDE_GCC3_OPTIONS",
          "CCC_ADD_ARGS",
          "CC_PRINT_OPTIONS",
          "CC_PRINT_HEADERS",
          "CC_PRINT_HEADERS_FORMAT",
          "CC_PRINT_PROC_STAT",
          "CC_PRINT_INTERNAL_STAT",
          "CC_LOG_DIAGNOSTICS",
          "RC_DEBUG_OPTIONS",
          "FORCE_CLANG_DIAGNOSTICS_CRASH",
          "AS_SECURE_LOG_FILE",
          "LD_DEBUG",
          "LD_AUDIT");

  /** Every variable that a key, or the choice of one, can depend on. */
  public static final List<String> ALL =
      Stream.of(List.of(EPOCH, "PWD", "HOME"), SEARCH, TERMINAL, UNSUPPORTED, Toolchains.VARIABLES)
          .flatMap(List::stream)
          .toList();

  private static final long LAST_EPOCH = 253_402_300_799L;

  private Variables() {}

  public static void refuseUnsupported(Environment environment) {
    for (String assignment : environment.assignments(UNSUPPORTED)) {
      throw new Bypass(Reason.UNSUPPORTED_ENVIRONMENT, assignment);
    }
    // Some compilers reject a bad value even if the unit has no use for it.
    if (environment
        .get(EPOCH)
        .filter(value -> !value.matches("\\d{1,12}") || Long.parseLong(value) > LAST_EPOCH)
        .isPresent()) {
      throw new Bypass(Reason.UNSUPPORTED_ENVIRONMENT, EPOCH + " is not a time");
    }
  }
}
