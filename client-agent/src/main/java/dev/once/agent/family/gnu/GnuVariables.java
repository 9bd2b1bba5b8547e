package dev.once.agent.family.gnu;

import com.google.common.base.CharMatcher;
import dev.once.agent.family.Variables;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The environment variables that GCC and Clang read. */
public final class GnuVariables {
  static final List<String> SEARCH =
      List.of(
          "CPATH",
          "C_INCLUDE_PATH",
          "CPLUS_INCLUDE_PATH",
          "OBJC_INCLUDE_PATH",
          "OBJCPLUS_INCLUDE_PATH");

  static final List<String> TOOLCHAIN =
      List.of(
          "PATH",
          "COMPILER_PATH",
          "GCC_EXEC_PREFIX",
          "GCC_ROOT",
          "BINUTILS_ROOT",
          "LIBRARY_PATH",
          "LD_LIBRARY_PATH",
          "LD_PRELOAD",
          "CLANG_NO_DEFAULT_CONFIG",
          "CLANG_TOOLCHAIN_PROGRAM_TIMEOUT",
          "SDKROOT",
          "DEB_BUILD_OPTIONS",
          "CUDA_VERSION",
          "ROCM_PATH",
          "CONDA_BUILD_SYSROOT",
          "MACOSX_DEPLOYMENT_TARGET",
          "IPHONEOS_DEPLOYMENT_TARGET",
          "RC_DEBUG_PREFIX_MAP",
          "CL",
          "_CL_",
          "INCLUDE",
          "EXTERNAL_INCLUDE",
          "VCToolsInstallDir",
          "VCINSTALLDIR",
          "GNUTARGET",
          "POSIXLY_CORRECT");

  private static final List<String> TERMINAL =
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

  private static final List<String> KEYED =
      List.of("GNUTARGET", "POSIXLY_CORRECT", "CXX_MODULE_MAPPER");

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

  public static final Variables ALL =
      new Variables(TOOLCHAIN, SEARCH, KEYED, TERMINAL, UNSUPPORTED);

  private static final Set<String> LISTED = ALL.all().collect(Collectors.toSet());

  private GnuVariables() {}

  /** POSIX leaves names without capitals to applications, and so to no compiler. */
  static boolean isUnlisted(String name) {
    return !LISTED.contains(name)
        && !Variables.isAmbient(name)
        && CharMatcher.inRange('A', 'Z').matchesAnyOf(name);
  }
}
