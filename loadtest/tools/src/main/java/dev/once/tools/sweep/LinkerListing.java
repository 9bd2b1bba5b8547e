package dev.once.tools.sweep;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Call;
import dev.once.tools.compare.Compiler;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a linker's {@code --help}. */
final class LinkerListing {
  /**
   * One name of an option.
   *
   * @param name with a comma after {@code -z}, as {@code -Wl} takes it
   * @param stands whether it may come without a value
   * @param joint what comes between it and a value, or nothing if it takes none
   * @param keywords the values that the help names
   */
  record Listed(String name, boolean stands, String joint, List<String> keywords) {
    String with(String value) {
      return name + joint + value;
    }
  }

  /** The names of one option, without a description that two spaces set apart. */
  private static final Pattern NAMES = Pattern.compile("(?m)^ {2,4}(-\\S+(?: \\S+)*)");

  /** A value ends before the comma and the space that lead to the next name. */
  private static final Pattern NAME =
      Pattern.compile(
          "(?:^|, )(-z [\\w-]+|-[^\\s=\\[<,]+)((?: ?[=\\[<]| [A-Z]{2})(?:(?!, )\\S)*)?");

  private static final Pattern CHOICES = Pattern.compile("\\[[^\\]]*[,|]");
  private static final Pattern KEYWORD = Pattern.compile("(?<![\\w<-])[a-z][a-z\\d-]*");

  private LinkerListing() {}

  /** Asks through the compiler, which decides where the linker is. */
  static List<Listed> options(Cache cache, Compiler compiler, String linker) throws IOException {
    List<String> command = List.of(compiler.cc(), "-fuse-ld=" + linker, "-Wl,--help");
    Cache.Exit exit = cache.run(new Call(Path.of("/"), List.of(), command));
    List<Listed> options = parse(exit.out());
    if (exit.status() != 0 || options.isEmpty()) {
      throw new IOException(String.join(" ", command) + " failed: " + exit.err());
    }
    return options;
  }

  static List<Listed> parse(String help) {
    Map<String, Listed> options = new TreeMap<>();
    for (Matcher line = NAMES.matcher(help); line.find(); ) {
      for (Matcher one = NAME.matcher(line.group(1)); one.find(); ) {
        String name = one.group(1).replace(' ', ',');
        String value = one.group(2) == null ? "" : one.group(2).strip();
        Listed listed =
            new Listed(
                name,
                value.isEmpty() || value.startsWith("[="),
                value.isEmpty() ? "" : value.matches("\\[?=.*") ? "=" : ",",
                CHOICES.matcher(value).find()
                    ? KEYWORD.matcher(value).results().map(MatchResult::group).toList()
                    : List.of());
        options.merge(name, listed, LinkerListing::both);
      }
    }
    return List.copyOf(options.values());
  }

  private static Listed both(Listed one, Listed other) {
    Listed valued = one.joint.isEmpty() ? other : one;
    return new Listed(one.name, one.stands || other.stands, valued.joint, valued.keywords);
  }
}
