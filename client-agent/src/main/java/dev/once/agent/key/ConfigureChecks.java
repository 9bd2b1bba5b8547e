package dev.once.agent.key;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Knows the directories with random names in which CMake and Meson run their checks. */
public final class ConfigureChecks {
  private static final Pattern DIRECTORY =
      Pattern.compile(
          "(?s).*/(?:CMakeScratch/TryCompile-\\w{6}|CMakeFiles/CMakeTmp|(?:meson-private|tmp)/tmp\\w{8})");
  private static final Pattern TARGET = Pattern.compile("cmTC_\\p{XDigit}{5}");

  private ConfigureChecks() {}

  public static boolean runIn(String directory) {
    return (directory.contains("/CMake") || directory.contains("/tmp"))
        && DIRECTORY.matcher(directory).matches();
  }

  /**
   * Older releases of CMake use one directory for all checks, and only their targets' names differ.
   */
  public static boolean isRandom(String directory) {
    return runIn(directory) && !directory.endsWith("/CMakeTmp");
  }

  static Optional<String> targetIn(List<String> command) {
    return command.stream()
        .flatMap(word -> TARGET.matcher(word).results())
        .map(MatchResult::group)
        .findFirst();
  }

  /** No key has the target's name, so a result that may hold it is of no use even in one place. */
  public static void refuseIfBound(TracedLocation location, boolean showsPaths) {
    if (showsPaths && location.target().isPresent()) {
      throw new Bypass(Reason.CONFIGURE_CHECK, "");
    }
    refuseIfBound(location.location().physicalDirectory(), showsPaths);
  }

  /** Throws {@link Bypass} for a check whose result would hold its directory's random name. */
  public static void refuseIfBound(String directory, boolean showsPaths) {
    if (showsPaths && isRandom(directory)) {
      throw new Bypass(Reason.CONFIGURE_CHECK, "");
    }
  }
}
