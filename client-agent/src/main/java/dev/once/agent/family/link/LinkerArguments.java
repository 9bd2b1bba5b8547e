package dev.once.agent.family.link;

import com.google.common.collect.Iterables;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.gnu.ResponseFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** The words that a command passes on to the linker. */
final class LinkerArguments {
  /** Options whose value only says where a file is. */
  private static final Pattern OF_PATH =
      Pattern.compile(
          "--?(?:Map|dependency-file|version-script|dynamic-list|export-dynamic-symbol-list|retain-symbols-file|rpath-link|script|library-path)|-[LT]");

  private static final Pattern INPUT = Pattern.compile("(?s)[^-].*\\.(?:o|a|so(?:\\.[\\d.]+)?)");
  private static final Pattern NAMES_OUTPUT =
      Pattern.compile(
          "--?(?:soname|h|[FfRI]|rpath|auxiliary|filter|audit|depaudit|dynamic-linker)");

  private final FileView files;
  private final List<String> words = new ArrayList<>();

  LinkerArguments(FileView files) {
    this.files = files;
  }

  /** Empty for one of the driver's own. */
  private static List<String> wordsOf(Option option) {
    return switch (option.name()) {
      case "-Wl," -> List.of(option.value().split(",", -1));
      case "-Xlinker", "--for-linker", "--for-linker=" -> List.of(option.value());
      case "-T" -> List.of("-T", option.value());
      case "-r" -> List.of("-r");
      default -> List.of();
    };
  }

  /** Returns whether it passes paths on that do nothing but lead to files. */
  boolean add(Option option) {
    boolean leadsToFiles = option.value().contains("/") && !wordsOf(option).isEmpty();
    for (String word : wordsOf(option)) {
      String before = Iterables.getLast(words, "");
      leadsToFiles &=
          !word.contains("/")
              || OF_PATH.matcher(before).matches()
              || OF_PATH.matcher(word.startsWith("-L") ? "-L" : word.split("=", 2)[0]).matches()
              || (INPUT.matcher(word).matches() && !NAMES_OUTPUT.matcher(before).matches());
      words.addAll(expand(word));
    }
    return leadsToFiles;
  }

  /** Without a file of that name, it is a word like any other. */
  private List<String> expand(String word) {
    return word.startsWith("@") && files.type(word.substring(1)).exists()
        ? ResponseFiles.expand(List.of(word), files)
        : List.of(word);
  }

  boolean has(Pattern word) {
    return words.stream().anyMatch(word.asMatchPredicate());
  }

  /** The last that is given to a long option, which may have one dash or two. */
  Optional<String> valueOf(String name) {
    Optional<String> value = Optional.empty();
    for (int at = 0; at < words.size(); at++) {
      String[] parts = words.get(at).split("=", 2);
      if (parts[0].equals("-" + name) || parts[0].equals("--" + name)) {
        value = parts.length > 1 ? Optional.of(parts[1]) : words.stream().skip(at + 1L).findFirst();
      }
    }
    return value;
  }

  List<String> words() {
    return words;
  }
}
