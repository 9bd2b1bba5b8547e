package dev.once.agent.family.tidy;

import com.google.common.base.Splitter;
import dev.once.agent.call.Call;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.family.ThisMachine;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How clang-tidy's findings depend on where the checkout is, which its configuration decides. */
record TidyHabits(Call call) implements TracedUnit.Habits {
  private static final Pattern FILTER = Pattern.compile("(?m)^\\w*HeaderFilterRegex: *(.*)$");
  private static final Pattern CHECKS = Pattern.compile("(?m)^Checks: *(.*)$");

  /** An option of a check that holds patterns of paths, in the old form of the list or the new. */
  private static final Pattern OTHER_FILTER =
      Pattern.compile("Ignore\\w*(?:Headers|FilesList)(?:\\s+value)?: *(?!''| )");

  /** Java reads these as POSIX does. */
  private static final Pattern SIMPLE =
      Pattern.compile("(?:(?:[\\w/.|()^$@ -]|\\\\[^\\w]|\\[\\^?[\\w/.-]+])(?:(?<!\\()[*+?])?)*+");

  /** It wants a guard to be named after the header's path. */
  private static final String GUARD_CHECK = "llvm-header-guard";

  @Override
  public boolean reportsFindings() {
    return true;
  }

  @Override
  public List<String> namesSoughtAbove() {
    return List.of(
        ".clang-tidy", ".clang-format", "_clang-format", Databases.NAME, "compile_flags.txt");
  }

  @Override
  public TracedUnit.Reach reach(RunResult run, List<String> temporaries, Runner runner)
      throws IOException {
    String printed = RawText.of(run.stdout()) + RawText.of(run.stderr());
    if (printed.contains("Error opening output file")) {
      throw new IOException("the fixes could not be written");
    }
    List<String> command = new ArrayList<>(call.arguments());
    command.add(1, "--dump-config");
    RunResult dump = runner.ask(call.program(), command, List.of(), "");
    String config = RawText.of(dump.stdout());
    List<String> patterns =
        FILTER.matcher(config).results().map(match -> unquoted(match.group(1))).toList();
    Matcher checks = CHECKS.matcher(config);
    boolean dependsOnPaths =
        !dump.succeeded()
            || !checks.find()
            || enablesGuardCheck(checks.group(1))
            || OTHER_FILTER.matcher(config).find()
            || !patterns.stream().allMatch(SIMPLE.asMatchPredicate());
    // One check suggests the user's name.
    return new TracedUnit.Reach(
        dependsOnPaths,
        dependsOnPaths ? List.of() : patterns,
        printed.contains("TODO") ? List.of("USER", "USERNAME") : List.of(),
        ThisMachine.isAskedForIn(config + " " + String.join(" ", call.arguments())));
  }

  private static String unquoted(String value) {
    return value.replaceFirst("^'(.*)'$", "$1");
  }

  /** The last glob that matches decides. */
  private static boolean enablesGuardCheck(String checks) {
    boolean enabled = false;
    for (String glob : Splitter.onPattern("[,'\"\\s]|\\\\n").omitEmptyStrings().split(checks)) {
      String regex =
          Stream.of(glob.replaceFirst("^-", "").split("\\*", -1))
              .map(Pattern::quote)
              .collect(Collectors.joining(".*"));
      enabled = GUARD_CHECK.matches(regex) ? !glob.startsWith("-") : enabled;
    }
    return enabled;
  }
}
