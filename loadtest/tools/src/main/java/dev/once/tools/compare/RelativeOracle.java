package dev.once.tools.compare;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Holds a compile with {@code prefix_map} to its promise. The result is the bare compiler's for the
 * command that {@code explain} prints, and that command reads and writes what the caller's would.
 *
 * @param prefix the words before any command, bare or not
 * @param own the caller's command
 */
public record RelativeOracle(Tree tree, Cache cache, List<String> prefix, Call own, String source) {
  public static final String SETTING = "ONCE_PREFIX_MAP=true";

  private static final Pattern PADDED = Pattern.compile("^PWD=(/proc/self/cwd/+\\.) ");
  private static final Pattern SEARCHES_RELATIVE =
      Pattern.compile(" (-I|-iquote|-isystem|-idirafter|--include-directory=) ?[^/ ]");

  /** A configure check is a project of its own, to which the checkout is a dependency. */
  private static final Pattern CHECK = Pattern.compile(".*/(TryCompile-\\w+|CMakeTmp)");

  private static final String TAKES_PATH =
      " '?(-I|-iquote|-isystem|-idirafter|-include|-imacros|-o|-M[FTQ]|--include-directory="
          + "|-f(file|debug|macro)-prefix-map=) ?'?";

  /** The files of Once's result must have been taken away. */
  public Tree.Verdict judge(Result cached, Explanation explanation) throws IOException {
    if (explanation.command().isEmpty()) {
      return Tree.judge(bare(own), cached, () -> bare(own));
    }
    String line = explanation.command().get();
    Call printed = new Call(own.directory(), own.variables(), List.of("sh", "-c", line));
    Result delivered = withoutCopies(cached);
    Tree.Attempt expected = () -> compilersNames().resolve(stamped(bare(printed), line, delivered));
    Tree.Verdict verdict = Tree.judge(expected.run(), callersNames().resolve(delivered), expected);
    if (!verdict.comparable() || verdict.difference().isPresent()) {
      return verdict;
    }
    return new Tree.Verdict(
        true,
        namesCheckout(line)
            ? Optional.of("the relative command names the checkout")
            : departure(bare(own), delivered));
  }

  private Result bare(Call call) throws IOException {
    return tree.run(cache, call.behind(prefix));
  }

  private FileNames compilersNames() {
    return new FileNames(own.directory(), true);
  }

  private FileNames callersNames() {
    return new FileNames(own.directory(), false);
  }

  /** Only a file with an absolute include may get one. */
  private Result withoutCopies(Result cached) throws IOException {
    Map<String, Result.Output> files = new TreeMap<>(cached.files());
    for (String name : cached.files().keySet()) {
      Path original = tree.top().resolve(name.replaceFirst(FileNames.COPY_MARK, ""));
      if (Tree.isCopy(name)
          && Files.isRegularFile(original)
          && Files.readString(original, ISO_8859_1).contains("#include \"/")) {
        files.remove(name);
      }
    }
    return new Result(cached.exit(), files);
  }

  /**
   * For gcov, {@code $PWD} is a placeholder. Once must put a name of the working directory there,
   * of the same length.
   */
  private Result stamped(Result bare, String line, Result delivered) {
    Optional<String> padded = PADDED.matcher(line).results().map(pwd -> pwd.group(1)).findFirst();
    if (padded.isEmpty()) {
      return bare;
    }
    Map<String, Result.Output> files = new TreeMap<>(bare.files());
    files.replaceAll(
        (name, file) -> {
          String theirs = delivered.files().getOrDefault(name, file).content();
          int start = file.content().indexOf(padded.get());
          int end = start + padded.get().length();
          String stamp = start < 0 || end > theirs.length() ? "" : theirs.substring(start, end);
          return new Result.Output(
              file.mode(),
              file.content().replace(padded.get(), isWorkingDirectory(stamp) ? stamp : "?"));
        });
    return new Result(bare.exit(), files);
  }

  private boolean isWorkingDirectory(String path) {
    try {
      return path.startsWith("/") && Files.isSameFile(Path.of(path), own.directory());
    } catch (IOException | InvalidPathException e) {
      return false;
    }
  }

  /** Other options, such as {@code -D} and {@code -B}, may need the path as it is. */
  private boolean namesCheckout(String line) {
    // A link only gets a prefix map, and keeps its paths.
    if (Stream.of("-c", "-S", "-E").noneMatch(own.command()::contains)) {
      return false;
    }
    // Once then knows the directory by its real path, and the command may use a link.
    if (own.variables().stream().anyMatch(variable -> variable.startsWith("PWD="))) {
      return false;
    }
    return Stream.iterate(
            own.directory().resolve(source).normalize(), path -> path != null, Path::getParent)
        .filter(
            path ->
                Files.isDirectory(path.resolve(".git")) || CHECK.matcher(path.toString()).matches())
        .limit(1)
        .map(checkout -> TAKES_PATH + Pattern.quote(checkout.toString()) + "([/=' ]|$)")
        .anyMatch(
            option ->
                Pattern.compile(option).matcher(line).find()
                    || (source.startsWith("/") && line.contains(source)));
  }

  /** The printed command cannot show that it was made wrongly, but the caller's can. */
  private Optional<String> departure(Result callers, Result delivered) {
    if (callers.exit().status() != delivered.exit().status()) {
      return Optional.of("the caller's own command has another status");
    }
    if (!callers.files().keySet().equals(delivered.files().keySet())) {
      return Optional.of("the caller's own command writes other files");
    }
    for (Map.Entry<String, Result.Output> file : callers.files().entrySet()) {
      String theirs = file.getValue().content();
      String ours = delivered.files().getOrDefault(file.getKey(), file.getValue()).content();
      if (!FileNames.isDepfile(file.getKey(), theirs)) {
        continue;
      }
      if (!targets(theirs).equals(targets(ours))) {
        return Optional.of("the caller's own depfile has other targets");
      }
      // The caller's command may have read a PCH that has a relative command's names.
      if (!realPaths(theirs, compilersNames()).equals(realPaths(ours, callersNames()))) {
        return Optional.of("the caller's own depfile names other files");
      }
      // A build system reads it from its own directory. Where the caller spells a directory in both
      // ways, Once cannot know which is meant.
      if (isAbsolute(theirs)
          && !isAbsolute(ours)
          && !SEARCHES_RELATIVE.matcher(String.join(" ", own.command())).find()) {
        return Optional.of("the caller's own depfile has only absolute names");
      }
    }
    return Optional.empty();
  }

  private static List<String> targets(String depfile) {
    return FileNames.words(depfile.substring(0, depfile.indexOf(':') + 1));
  }

  private static Stream<String> dependencies(String depfile) {
    return FileNames.words(depfile.substring(depfile.indexOf(':') + 1)).stream();
  }

  private static Set<String> realPaths(String depfile, FileNames names) {
    return dependencies(depfile).map(names::ofWord).collect(Collectors.toSet());
  }

  private static boolean isAbsolute(String depfile) {
    return dependencies(depfile).allMatch(word -> word.startsWith("/"));
  }
}
