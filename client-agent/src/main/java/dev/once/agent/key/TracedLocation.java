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
import java.util.stream.Stream;

/**
 * Where a traced call takes place.
 *
 * @param location whose roots are the checkout's and the build's, all of them mentioned
 * @param mapsSource whether {@code __FILE__} calls the source root "."
 * @param words the call's arguments, each up to its first slash
 * @param target the random name that CMake has given the program of a configure check
 */
public record TracedLocation(
    Location location,
    Optional<String> home,
    List<String> words,
    boolean mapsSource,
    Optional<String> target) {
  /** Programs quote and escape other characters, each in its own way. */
  private static final Pattern PLAIN = Pattern.compile("/[\\w./-]+");

  private static final Pattern FINDING =
      Pattern.compile("(?m)^(" + Roots.PLACEHOLDER + ".|/|).*:\\d+:\\d+: (?:warning|error): ");

  /** For the files that a program looks for in the caller's home. */
  static final char HOME = 'H';

  /** With a number, it ends a path whose last part is that one of the words. */
  private static final String WORD = Roots.PLACEHOLDER + '#';

  private static final String TARGET = Roots.PLACEHOLDER + '*';

  private static final Pattern LAST_WORD = Pattern.compile(WORD + "(\\d{1,9})\\z");

  public static TracedLocation of(Call call, TracedUnit unit, Settings settings, FileView files) {
    String logical = Location.logicalDirectory(call, files);
    Roots roots =
        RootFinder.find(unit.invocation(), unit.directory(), call.environment(), settings)
            .only(
                root ->
                    (root.tag() == Root.SOURCE || root.tag() == Root.BUILD)
                        && PLAIN.matcher(root.path()).matches());
    return of(call, roots, logical);
  }

  /** For a call whose result holds in one directory anyway. */
  public static TracedLocation withoutRoots(Call call) {
    return of(call, Roots.NONE, call.directory());
  }

  private static TracedLocation of(Call call, Roots roots, String logicalDirectory) {
    return new TracedLocation(
        new Location(roots, logicalDirectory, call.directory(), roots, List.of()),
        call.environment().nonEmpty("HOME"),
        call.arguments().stream().map(word -> word.split("/", 2)[0]).toList(),
        false,
        roots.all().isEmpty() || !ConfigureChecks.runIn(call.directory())
            ? Optional.empty()
            : ConfigureChecks.targetIn(call.arguments()));
  }

  public TracedLocation mappingSource() {
    return new TracedLocation(location, home, words, true, target);
  }

  /** A build directory in the checkout keeps its name. */
  boolean isMapped(String path) {
    Root root = roots().of(path);
    return mapsSource && root != null && root.tag() == Root.SOURCE;
  }

  public Roots roots() {
    return location.roots();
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
    return withoutTarget(roots().portableText(text));
  }

  public String portablePath(String path) {
    return withoutTarget(roots().portable(path));
  }

  private String withoutTarget(String text) {
    return target.map(name -> text.replace(name, TARGET)).orElse(text);
  }

  /** The texts that would be others in another checkout. */
  public List<String> namesOfRoots() {
    return Stream.concat(roots().paths().stream(), target.stream()).toList();
  }

  /** Throws {@link Bypass} if it names a root that this call lacks. */
  String restore(String text) {
    if (!text.contains(Roots.PLACEHOLDER)) {
      return text;
    }
    Matcher word = LAST_WORD.matcher(text);
    if (word.find() && Integer.parseInt(word.group(1)) < words.size()) {
      return restore(text.substring(0, word.start())) + words.get(Integer.parseInt(word.group(1)));
    }
    return roots()
        .restore(
            text.replace(Roots.PLACEHOLDER + HOME, home.orElse("/nonexistent"))
                .replace(TARGET, target.orElse(TARGET)))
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
    return roots().areNamedIn(text) || target.filter(text::contains).isPresent();
  }

  public boolean isInCheckout(String path) {
    return roots().contain(path);
  }

  boolean isAboveRoot(String directory) {
    return roots().all().stream()
        .anyMatch(
            root -> !root.path().equals(directory) && PathNames.isWithin(root.path(), directory));
  }
}
