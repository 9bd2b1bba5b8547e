package dev.once.agent.key;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a traced call takes place.
 *
 * @param roots the checkout's and the build's, the longest first
 * @param words the call's arguments, each up to its first slash
 */
public record TracedPlace(
    List<Root> roots, Location location, Optional<String> home, List<String> words) {
  /** Programs quote and escape other characters, each in its own way. */
  private static final Pattern PLAIN = Pattern.compile("/[\\w./-]+");

  private static final Pattern FINDING =
      Pattern.compile("(?m)^(" + RootedText.PLACEHOLDER + ".|/|).*:\\d+:\\d+: (?:warning|error): ");

  /** For the files that a program looks for in the caller's home. */
  static final char HOME = 'H';

  /** With a number, it ends a path whose last part is that one of the words. */
  private static final String WORD = RootedText.PLACEHOLDER + '#';

  private static final Pattern LAST_WORD = Pattern.compile(WORD + "(\\d{1,9})\\z");

  public static TracedPlace of(Call call, TracedUnit unit, Settings settings, FileView files) {
    String logical = Location.logicalDirectory(call, files);
    List<Root> roots =
        RootFinder.find(unit.invocation(), unit.directory(), call.environment(), settings).stream()
            .filter(
                root ->
                    (root.tag() == Root.SOURCE || root.tag() == Root.BUILD)
                        && PLAIN.matcher(root.path()).matches())
            .toList();
    Location location = new Location(roots, logical, call.directory());
    roots.forEach(root -> location.mention(String.valueOf(root.tag())));
    return new TracedPlace(roots, location, call.environment().nonEmpty("HOME"), wordsOf(call));
  }

  /** For a call whose result holds in one place anyway. */
  public static TracedPlace withoutRoots(Call call) {
    return new TracedPlace(
        List.of(),
        new Location(List.of(), call.directory(), call.directory()),
        call.environment().nonEmpty("HOME"),
        wordsOf(call));
  }

  private static List<String> wordsOf(Call call) {
    return call.arguments().stream().map(word -> word.split("/", 2)[0]).toList();
  }

  /** A script may ask of each argument whether it is a file, and lists must hold no values. */
  String withoutWord(String path) {
    String name = PathNames.baseName(path);
    int index = name.isEmpty() ? -1 : words.indexOf(name);
    return index < 0 ? path : path.substring(0, path.length() - name.length()) + WORD + index;
  }

  static boolean endsInWord(String path) {
    return path.contains(WORD);
  }

  /** Only a list of places to search means the same with another checkout's paths. */
  String portableAssignment(String assignment) {
    return assignment.substring(0, assignment.indexOf('=')).endsWith("PATH")
        ? portable(assignment)
        : assignment;
  }

  String portable(String text) {
    return new RootedText(roots).withPlaceholders(text);
  }

  /** Quicker than {@link #portable}, for what is one path. */
  String portablePath(String path) {
    for (Root root : roots) {
      if (root.contains(path)) {
        return RootedText.PLACEHOLDER + root.tag() + path.substring(root.path().length());
      }
    }
    return path;
  }

  /** Throws {@link Bypass} if it names a root that this call lacks. */
  String restore(String text) {
    if (!text.contains(RootedText.PLACEHOLDER)) {
      return text;
    }
    Matcher word = LAST_WORD.matcher(text);
    if (word.find() && Integer.parseInt(word.group(1)) < words.size()) {
      return restore(text.substring(0, word.start())) + words.get(Integer.parseInt(word.group(1)));
    }
    return new RootedText(roots)
        .withPaths(text.replace(RootedText.PLACEHOLDER + HOME, home.orElse("/nonexistent")))
        .orElseThrow(() -> new Bypass(Reason.UNSUPPORTED_INPUT, "a path in an unknown root"));
  }

  /**
   * Findings are sorted by their files' paths. So if they are not all under one root, their order
   * depends on what the roots are called.
   */
  public boolean isOrderOpen(RunResult run) {
    String text =
        portable(RawText.of(run.stdout()) + RawText.of(run.stderr()))
            .replaceAll("\\e\\[[\\d;]*m", "");
    return FINDING.matcher(text).results().map(match -> match.group(1)).distinct().count() > 1;
  }

  boolean namesRoot(String text) {
    return roots.stream().anyMatch(root -> text.contains(root.path()));
  }

  boolean isInCheckout(String path) {
    return roots.stream().anyMatch(root -> root.contains(path));
  }

  boolean isAboveRoot(String directory) {
    return roots.stream()
        .anyMatch(
            root -> !root.path().equals(directory) && PathNames.isWithin(root.path(), directory));
  }
}
