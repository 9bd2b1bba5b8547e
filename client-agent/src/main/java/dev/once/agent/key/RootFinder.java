package dev.once.agent.key;

import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.Checkouts;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.Environment;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Guesses where a checkout and its build directory are. A wrong guess costs hits, never
 * correctness.
 */
public final class RootFinder {
  private static final List<String> BUILD_MARKS =
      List.of("CMakeCache.txt", "meson-private", "config.status", "build.ninja");
  private static final List<String> PROJECT_MARKS =
      List.of("CMakeLists.txt", "meson.build", "configure", "Makefile");
  private static final int MAX_INCLUDE_DIRECTORIES = 8;
  private static final int MAX_MAPPED = 8;
  private static final int START_OF_SOURCE = 1024;
  private static final Pattern ABSOLUTE_INCLUDE = Pattern.compile("#include \"(/[^\"\n]+)\"");

  /** The machine's own libraries, which lie at the same paths in every job. */
  private static final Pattern INSTALLED = Pattern.compile("(?s)/(usr|opt|lib\\w*|nix|gnu)(/.*)?");

  private static final Pattern OF_PACKAGE_MANAGER =
      Pattern.compile("conan|vcpkg|site-packages|/pip-");

  private final String directory;
  private final String home;

  private RootFinder(String directory, String home) {
    this.directory = directory;
    this.home = home;
  }

  public static Roots find(
      Invocation invocation, String directory, Environment environment, Settings settings) {
    RootFinder finder = new RootFinder(directory, environment.get("HOME").orElse("/"));
    // A check is a project of its own, to which the checkout is a dependency.
    Optional<String> check = Optional.of(directory).filter(ConfigureChecks::runIn);
    String build =
        check
            .or(() -> configured(settings, Setting.BUILD_ROOT))
            .or(
                () ->
                    finder
                        .ancestors(directory)
                        .filter(path -> hasAny(path, BUILD_MARKS))
                        .findFirst())
            .orElse(directory);
    String source =
        check
            .filter(path -> PathNames.isWithin(finder.absolute(invocation.source()), path))
            .or(() -> configured(settings, Setting.SOURCE_ROOT))
            .orElseGet(() -> finder.sourceRoot(invocation, build));
    List<Root> roots = new ArrayList<>(List.of(new Root(Root.SOURCE, source)));
    if (!build.equals(source)) {
      roots.add(new Root(Root.BUILD, build));
    }
    finder
        .relativeSpelling(source, invocation.source())
        .ifPresent(path -> roots.add(new Root(Root.RELATIVE_SOURCE, path)));
    addNamedByOptions(roots, invocation);
    return Roots.from(roots);
  }

  /**
   * A sysroot may lie beside the checkout, and tools map the temporary directories that they build
   * in.
   */
  private static void addNamedByOptions(List<Root> roots, Invocation invocation) {
    invocation
        .last(Effect.SYSROOT)
        .ifPresent(option -> addIfNew(roots, Root.SYSROOT, option.value()));
    addDependencies(roots, invocation.values(Effect.SEARCH));
    List<String> maps = invocation.values(Effect.DEBUG_MAP);
    for (int i = 0; i < Math.min(maps.size(), MAX_MAPPED); i++) {
      addIfNew(roots, (char) (Root.FIRST_MAPPED + i), PrefixMaps.oldPrefix(maps.get(i)));
    }
  }

  /** A directory inside another stays a part of that one, so that the two move together. */
  private static void addDependencies(List<Root> roots, List<String> searched) {
    Roots known = new Roots(List.copyOf(roots));
    List<String> outside =
        searched.stream()
            .filter(path -> PathNames.isAbsolute(path) && !known.contain(path))
            .map(path -> path.replaceFirst("/+$", ""))
            .filter(
                path ->
                    !path.isEmpty()
                        && (isBeside(known, path)
                            || !INSTALLED.matcher(path).matches()
                            || OF_PACKAGE_MANAGER.matcher(path).find()))
            .distinct()
            .toList();
    List<String> outermost =
        outside.stream()
            .filter(
                path ->
                    outside.stream()
                        .noneMatch(other -> !other.equals(path) && PathNames.isWithin(path, other)))
            .limit(Root.DEPENDENCIES.length())
            .toList();
    for (int i = 0; i < outermost.size(); i++) {
      roots.add(new Root(Root.DEPENDENCIES.charAt(i), outermost.get(i)));
    }
  }

  /** Whether a path lies in the directory that holds the checkout or its build directory. */
  public static boolean isBeside(Roots roots, String path) {
    return roots.all().stream()
        .filter(root -> root.tag() == Root.SOURCE || root.tag() == Root.BUILD)
        .map(root -> PathNames.parent(root.path()))
        .anyMatch(workspace -> !workspace.equals("/") && PathNames.isWithin(path, workspace));
  }

  /** Whether a build system has made the directory, and for nothing but the build. */
  public static boolean isBuildDirectory(String path) {
    return hasAny(path, BUILD_MARKS)
        && !hasAny(path, PROJECT_MARKS.subList(0, 3))
        && !Checkouts.isRoot(path);
  }

  private static void addIfNew(List<Root> roots, char tag, String spelling) {
    String path = spelling.replaceFirst("/+$", "");
    if (PathNames.isAbsolute(path) && roots.stream().noneMatch(root -> root.path().equals(path))) {
      roots.add(new Root(tag, path));
    }
  }

  private static Optional<String> configured(Settings settings, Setting<String> setting) {
    return Optional.of(settings.get(setting)).filter(path -> !path.isEmpty()).map(PathNames::tidy);
  }

  private String sourceRoot(Invocation invocation, String build) {
    String sourceDirectory = PathNames.parent(absolute(invocation.source()));
    List<String> included =
        invocation.values(Effect.ANGLE_DIRECTORY).stream()
            .map(this::absolute)
            .filter(path -> !PathNames.isWithin(path, build))
            .limit(MAX_INCLUDE_DIRECTORIES)
            .toList();
    // A generated or downloaded source lies in the build directory, and says nothing of the
    // checkout.
    List<String> starts =
        new ArrayList<>(
            List.of(PathNames.isWithin(sourceDirectory, build) ? build : sourceDirectory));
    if (starts.get(0).equals(build)) {
      starts.addAll(included);
      if (!Checkouts.isRoot(build)) {
        firstAbsoluteInclude(absolute(invocation.source()))
            .map(PathNames::parent)
            .ifPresent(starts::add);
      }
    }
    return starts.stream()
        .flatMap(this::ancestors)
        .filter(Checkouts::isRoot)
        .findFirst()
        .or(() -> outermostProject(starts, build))
        .orElseGet(() -> widen(starts.get(0), included));
  }

  /** A unity source names the real ones. */
  private static Optional<String> firstAbsoluteInclude(String source) {
    try (InputStream in = RawFiles.open(source)) {
      return ABSOLUTE_INCLUDE
          .matcher(RawText.of(in.readNBytes(START_OF_SOURCE)))
          .results()
          .map(include -> PathNames.tidy(include.group(1)))
          .findFirst();
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** A build directory has a Makefile of its own, so it counts only if nothing else does. */
  private Optional<String> outermostProject(List<String> starts, String build) {
    return starts.stream()
        .flatMap(
            start ->
                ancestors(start)
                    .filter(
                        path ->
                            hasAny(
                                path,
                                path.equals(build) ? PROJECT_MARKS.subList(0, 3) : PROJECT_MARKS))
                    .reduce((inner, outer) -> outer)
                    .stream())
        .findFirst();
  }

  /** Takes in the headers of a tree that nothing marks, as with "src" beside "include". */
  private String widen(String start, List<String> included) {
    String root = start;
    for (String ancestor : ancestors(start).limit(3).toList()) {
      String inner = root;
      if (included.stream()
          .anyMatch(
              path -> PathNames.isWithin(path, ancestor) && !PathNames.isWithin(path, inner))) {
        root = ancestor;
      }
    }
    return root;
  }

  private Optional<String> relativeSpelling(String root, String source) {
    String absolute = absolute(source);
    if (!source.startsWith("../")
        || !PathNames.isWithin(absolute, root)
        || !source.endsWith(absolute.substring(root.length()))) {
      return Optional.empty();
    }
    return Optional.of(source.substring(0, source.length() - (absolute.length() - root.length())))
        .filter(path -> !path.endsWith(".."));
  }

  private String absolute(String path) {
    return PathNames.tidy(PathNames.resolve(directory, path));
  }

  /** A home directory under version control is not a checkout of everything in it. */
  private Stream<String> ancestors(String path) {
    return Stream.iterate(
        path, ancestor -> !ancestor.equals("/") && !ancestor.equals(home), PathNames::parent);
  }

  private static boolean hasAny(String directory, List<String> names) {
    return names.stream().anyMatch(name -> FileStatus.of(directory + "/" + name).exists());
  }
}
