package dev.once.agent.family.tidy;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.gnu.ResponseFiles;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Reads clang-tidy's own arguments. Throws {@link Bypass} unless they ask for findings, and change
 * no source.
 */
final class TidyCommandLine {
  private static final Set<String> WITH_VALUE =
      Set.of(
          "p",
          "checks",
          "config",
          "config-file",
          "exclude-header-filter",
          "export-fixes",
          "extra-arg",
          "extra-arg-before",
          "format-style",
          "header-filter",
          "line-filter",
          "removed-arg",
          "warnings-as-errors");
  private static final Set<String> SWITCHES =
      Set.of(
          "allow-enabling-analyzer-alpha-checkers",
          "allow-no-checks",
          "enable-module-headers-parsing",
          "experimental-custom-checks",
          "quiet",
          "system-headers",
          "use-color");
  private static final Pattern QUERIES =
      Pattern.compile("h|help.*|version|list-checks|dump-config|explain-config|verify-config");
  private static final Pattern REFUSED =
      Pattern.compile("fix.*|load|vfsoverlay|(enable|store)-check-profile");

  /** Their values are paths, or patterns of paths whose outcome is keyed for each file. */
  private static final Set<String> OF_PATHS =
      Set.of("p", "config-file", "header-filter", "exclude-header-filter");

  /** Any other argument for the compiler could be a macro's value, in which a path is just text. */
  private static final Pattern PATH_ARGUMENT =
      Pattern.compile("(?s)(/(?!D)|-I|-i|--sysroot|--gcc-|-resource-dir|-f[\\w-]+-map=).*");

  final List<Option> options = new ArrayList<>();

  /** Absolute. */
  final List<String> sources = new ArrayList<>();

  Optional<List<String>> compileOptions = Optional.empty();
  Optional<String> database = Optional.empty();
  Optional<String> fixes = Optional.empty();

  TidyCommandLine(Call call, FileView files) {
    List<String> own = call.arguments().subList(1, call.arguments().size());
    int end = own.indexOf("--");
    if (end >= 0) {
      compileOptions = Optional.of(own.subList(end + 1, own.size()));
      own = own.subList(0, end);
    }
    Deque<String> words = new ArrayDeque<>(ResponseFiles.expand(own, files));
    while (!words.isEmpty()) {
      String word = words.remove();
      if (word.startsWith("-") && word.length() > 1) {
        readOption(word, words, files);
      } else {
        sources.add(files.absolute(word));
        options.add(new Option("", word, List.of(word), Set.of(Effect.TOOLCHAIN_PATH)));
      }
    }
    if (sources.isEmpty()) {
      throw new Bypass(Reason.NO_INPUT, "0 inputs");
    }
    // Each source has a configuration of its own, and only the first's can be asked for.
    if (sources.size() > 1) {
      options.add(new Option("several sources", "", List.of(), Set.of(Effect.EMBEDS_PATHS)));
    }
    options.add(new Option("--", String.valueOf(end >= 0), List.of(), Set.of()));
  }

  private void readOption(String word, Deque<String> rest, FileView files) {
    String[] parts = word.replaceFirst("^--?", "").split("=", 2);
    String name = parts[0];
    boolean separate = parts.length == 1 && WITH_VALUE.contains(name);
    if ((!WITH_VALUE.contains(name) && !SWITCHES.contains(name)) || (separate && rest.isEmpty())) {
      throw new Bypass(
          QUERIES.matcher(name).matches()
              ? Reason.QUERY
              : REFUSED.matcher(name).matches() ? Reason.UNSUPPORTED_OPTION : Reason.UNKNOWN_OPTION,
          word);
    }
    String value = separate ? rest.remove() : parts.length > 1 ? parts[1] : "";
    List<String> spelling = separate ? List.of(word, value) : List.of(word);
    // run-clang-tidy makes up a new name for each call.
    if (name.equals("export-fixes") && fixes.isEmpty()) {
      fixes = Optional.of(value);
      options.add(new Option(name, "", List.of("--export-fixes"), Set.of()));
      return;
    }
    if (name.equals("p")) {
      database = Optional.of(files.absolute(value));
    }
    boolean isPath =
        OF_PATHS.contains(name)
            || (name.startsWith("extra-arg") && PATH_ARGUMENT.matcher(value).matches());
    options.add(
        new Option(
            name,
            value,
            spelling,
            name.equals("line-filter")
                ? Set.of(Effect.EMBEDS_PATHS)
                : isPath ? Set.of(Effect.TOOLCHAIN_PATH) : Set.of()));
  }
}
