package dev.once.tools.bench;

import java.util.Map;

/** How the user's project is built. The commands are shell text, and the first may be empty. */
record Recipe(String configure, String build, String cc, String cxx, int jobs) {
  Map<String, String> variables(String launcher) {
    // CMake would take the launcher from CC as well as from its option, and run it twice.
    boolean placedByCommands = configure.contains("LAUNCHER") || build.contains("LAUNCHER");
    String prefix = placedByCommands || launcher.isEmpty() ? "" : launcher + " ";
    return Map.of(
        "LAUNCHER",
        launcher,
        "CC",
        prefix + cc,
        "CXX",
        prefix + cxx,
        "JOBS",
        Integer.toString(jobs));
  }
}
