package dev.once.agent.insight.explain;

import com.google.common.collect.Maps;
import dev.once.agent.call.Remedy;
import dev.once.agent.key.KeyInput;
import dev.once.agent.key.Root;
import dev.once.agent.os.PathNames;
import dev.once.core.disclosure.Values;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import dev.once.proto.v1.UnitSnapshot.File;
import dev.once.proto.v1.UnitSnapshotOrBuilder;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** How the paths of two compiles differ, and whether that has cost the hit. */
record Move(UnitSnapshot earlier, UnitSnapshot now, Missed compile) {
  private static final String SOURCE = String.valueOf(Root.SOURCE);

  /** What prefix_map adds to Clang's commands. */
  private static final Pattern ADDED = Pattern.compile("(?s)-f[a-z]+-compilation-dir=.*");

  /** Takes out the differences that only follow from the move, so that none passes for a cause. */
  Move {
    if (earlier.getRelative() != now.getRelative()) {
      earlier = withoutAddedOptions(earlier);
      now = withoutAddedOptions(now);
    }
    if (leavesHeldPath(earlier, now) || (earlier.getRelative() && now.getRelative())) {
      earlier = withIncludersOf(now, earlier);
    }
  }

  private static UnitSnapshot withoutAddedOptions(UnitSnapshot snapshot) {
    return snapshot.toBuilder()
        .clearOptions()
        .addAllOptions(
            snapshot.getOptionsList().stream().filter(ADDED.asMatchPredicate().negate()).toList())
        .build();
  }

  /** A generated file that spells the paths of the same files in another way counts as the same. */
  private static UnitSnapshot withIncludersOf(UnitSnapshot now, UnitSnapshot earlier) {
    UnitSnapshot.Builder same = null;
    for (int at = 1; at < Math.min(earlier.getFilesCount(), now.getFilesCount()); at++) {
      File before = earlier.getFiles(at);
      File after = now.getFiles(at);
      if (!PathNames.baseName(before.getPath()).equals(PathNames.baseName(after.getPath()))) {
        break;
      }
      File includer = now.getFiles(after.getParent());
      if (!before.getSpelling().equals(after.getSpelling())
          && (includer.getPath().contains(".once.")
              || (hasRoot(before, earlier) && hasRoot(after, now)))
          && after.getParent() < at) {
        same = same == null ? earlier.toBuilder() : same;
        same.getFilesBuilder(after.getParent()).setDigest(includer.getDigest());
      }
    }
    return same == null ? earlier : same.build();
  }

  /** Whether the file was included by the absolute path of the checkout. */
  private static boolean hasRoot(File file, UnitSnapshot snapshot) {
    String root = rootOf(snapshot);
    return !root.isEmpty() && file.getSpelling().startsWith(root + "/");
  }

  private static String rootOf(UnitSnapshot snapshot) {
    return snapshot.getRootsOrDefault(SOURCE, "");
  }

  /** Every path that a key of the compile could hold. */
  static Set<String> placesOf(UnitSnapshotOrBuilder snapshot) {
    Set<String> places = new HashSet<>(snapshot.getRootsMap().values());
    places.addAll(snapshot.getDirectoriesList());
    return places;
  }

  /** Whether the earlier result holds only at a path that this compile lacks. */
  private static boolean leavesHeldPath(UnitSnapshot earlier, UnitSnapshot now) {
    return earlier.getHeldPathsCount() > 0 && !pathsLeft(earlier, now).isEmpty();
  }

  private static List<String> pathsLeft(UnitSnapshot earlier, UnitSnapshot now) {
    Set<String> places = placesOf(now);
    // With prefix_map, this compile would have those too.
    boolean unmapped = earlier.getRelative() && !now.getRelative();
    return earlier.getHeldPathsList().stream()
        .filter(path -> !places.contains(path))
        .filter(path -> !unmapped || (path.startsWith("/") && !PathNames.isFromOwnDirectory(path)))
        .toList();
  }

  /** The options, in their hidden form, whose values have the path of a root that has moved. */
  List<String> optionsWithPaths() {
    List<String> options = new ArrayList<>();
    now.getRootsMap()
        .forEach(
            (tag, path) -> {
              if (path.startsWith("/")
                  && earlier.containsRoots(tag)
                  && !earlier.getRootsMap().containsValue(path)) {
                compile.whole().getOptionsList().stream()
                    .filter(option -> option.contains(path))
                    .map(Values::hideInOption)
                    .filter(option -> option.endsWith(Values.HIDDEN))
                    .filter(option -> Arguments.OPTIONS.hidden(earlier).contains(option))
                    .forEach(options::add);
              }
            });
    return options;
  }

  boolean costsHit() {
    return leavesHeldPath(earlier, now) || !optionsWithPaths().isEmpty() || respellsSource();
  }

  /** Whether a relative path leads to the source from another depth. */
  private boolean respellsSource() {
    return !earlier.getRelative()
        && !now.getRelative()
        && !sourceSpelling(earlier).equals(sourceSpelling(now))
        && changesDepth();
  }

  private static Optional<Long> sourceSpelling(UnitSnapshot snapshot) {
    return snapshot.getOtherInputsList().stream()
        .filter(
            input ->
                input.getKind().equals(Snapshots.LABEL) && input.getName().equals(KeyInput.SOURCE))
        .map(UnitSnapshot.OtherInput::getDigest)
        .findFirst();
  }

  private static boolean buildsApart(UnitSnapshot snapshot) {
    return snapshot.getFilesCount() > 0
        && !PathNames.isWithin(
            rootOf(snapshot) + "/" + snapshot.getFiles(0).getPath(), snapshot.getDirectory());
  }

  /** Whether it would go on costing hits, whatever else has changed with it. */
  boolean stillCostsHit() {
    return (leavesHeldPath(earlier, now) && compile.whole().getHeldPathsCount() > 0)
        || !optionsWithPaths().isEmpty();
  }

  /** Whether the working directory has the same name, as seen from the checkout. */
  boolean keepsBuildDirectory() {
    return directoryOf(earlier).equals(directoryOf(now));
  }

  private static String directoryOf(UnitSnapshot snapshot) {
    String root = snapshot.getRootsOrDefault(SOURCE, "");
    String directory = snapshot.getDirectory();
    return directory.startsWith(root)
        ? directory.substring(root.length())
        : PathNames.baseName(directory);
  }

  /** Whether the way from the working directory to some root differs. */
  boolean changesLayout() {
    return !waysOf(earlier).equals(waysOf(now));
  }

  private static Map<String, String> waysOf(UnitSnapshot snapshot) {
    return Maps.transformValues(
        Maps.filterValues(snapshot.getRootsMap(), path -> path.startsWith("/")),
        path -> way(snapshot.getDirectory(), path));
  }

  private static String way(String directory, String path) {
    List<String> from = List.of(directory.split("/"));
    List<String> to = List.of(path.split("/"));
    int common = 0;
    while (common < Math.min(from.size(), to.size()) && from.get(common).equals(to.get(common))) {
      common++;
    }
    return "../".repeat(from.size() - common) + String.join("/", to.subList(common, to.size()));
  }

  private static String wayToCheckout(UnitSnapshot snapshot) {
    return way(snapshot.getDirectory(), rootOf(snapshot));
  }

  private boolean changesDepth() {
    return !wayToCheckout(earlier).equals(wayToCheckout(now));
  }

  private static List<String> dependenciesOf(UnitSnapshot snapshot) {
    return snapshot.getRootsMap().entrySet().stream()
        .filter(
            one ->
                one.getKey().length() == 1
                    && new Root(one.getKey().charAt(0), one.getValue()).isDependency())
        .map(Map.Entry::getValue)
        .toList();
  }

  /**
   * As a relative command has them without links: by their ways, if they lie beside the checkout.
   */
  private static Set<String> placesOfDependencies(UnitSnapshot snapshot) {
    return dependenciesOf(snapshot).stream()
        .map(
            path -> {
              String way = way(rootOf(snapshot), path);
              return way.startsWith("../../") ? path : way;
            })
        .collect(Collectors.toSet());
  }

  /** With a remedy if it is the only cause, since the miss would remain otherwise. */
  Cause toCause(boolean alone) {
    List<String> options = optionsWithPaths();
    String root = rootOf(earlier);
    Optional<String> dependency = dependencyLeft();
    boolean sameRoot =
        root.equals(rootOf(now))
            || (options.isEmpty()
                && !pathsLeft(earlier, now).contains(root)
                && (respellsSource() || (earlier.getRelative() && changesLayout())));
    String summary =
        !sameRoot
            ? "the checkout's path differs"
            : dependency.isPresent()
                ? "a dependency's path differs"
                : "the build directory differs";
    String was = "It was " + (sameRoot ? dependency.orElse(earlier.getDirectory()) : root) + ". ";
    Cause.Builder cause =
        Cause.newBuilder()
            .setKind("path")
            .setSummary(
                options.isEmpty()
                    ? summary
                    : summary
                        + ", and is in the value of "
                        + Arguments.OPTIONS.names(options, " and "))
            .setDetail(was + (options.isEmpty() ? why() : "Once never changes a value."));
    return (alone ? cause.setRemedy(remedy(options)) : cause).build();
  }

  private Optional<String> dependencyLeft() {
    return dependenciesOf(earlier).stream().filter(pathsLeft(earlier, now)::contains).findFirst();
  }

  private String why() {
    if (earlier.getTraced()) {
      return "The result may depend on it, as through __FILE__, debug information or an option.";
    } else if (earlier.getRelative()) {
      return "prefix_map does not reach it.";
    } else if (!leavesHeldPath(earlier, now)) {
      return "The relative path of the source differs with it.";
    } else if (earlier.getDebug() && !earlier.getDependence().getPaths()) {
      return "Debug information holds it.";
    } else if (!earlier.getDependence().getPaths()) {
      return "An option puts it into the output.";
    }
    return earlier.getDependence().getTerminal()
        ? "The code or the text of its warnings holds it."
        : "The code holds it, as __FILE__ does.";
  }

  private String remedy(List<String> options) {
    String first = options.isEmpty() ? "" : Remedy.PATH_OUT_OF_VALUE.text + " ";
    if (!options.isEmpty() && !leavesHeldPath(earlier, now) && !respellsSource()) {
      return first.strip();
    }
    String rest =
        compile.mappable() ? remedyOfPrefixMap() : stepsHelp() ? String.join(" ", steps()) : "";
    return rest.isEmpty() ? Remedy.SAME_PATHS.text : first + rest;
  }

  /** Whether they would gain the hit with prefix_map as it is. */
  private boolean stepsHelp() {
    if (now.getRelative()) {
      // Something else has brought the checkout's path in, such as a variable or a PCH.
      return !pathsLeft(earlier, now).contains(rootOf(earlier)) || keepsAbsoluteIncludes();
    }
    return reach().getByPrefixMap() || (reach().getByHand() && dependencyLeft().isEmpty());
  }

  String remedyOfPrefixMap() {
    return (Remedy.PREFIX_MAP.text + " " + String.join(" ", steps())).strip();
  }

  /** What relative paths need besides, for both compiles to have one key. */
  private List<String> steps() {
    UnitSnapshot.Reach reach = reach();
    List<String> steps = new ArrayList<>();
    if (!reach.getStep().isEmpty()) {
      steps.add(reach.getStep());
    }
    if (keepsAbsoluteIncludes()) {
      steps.add(Remedy.RELATIVE_INCLUDES.text);
    }
    if (changesDepth() && showsDepth()) {
      steps.add(Remedy.SAME_DEPTH.text);
    }
    if (!placesOfDependencies(earlier).equals(placesOfDependencies(now))
        && ((reach.getShowsLayout() && !reach.getLinks() && !reach.getByHand())
            || (earlier.getRelative() && dependencyLeft().isPresent()))) {
      steps.add(Remedy.DEPENDENCIES_BESIDE.text);
    }
    return steps;
  }

  private boolean showsDepth() {
    if (now.getRelative() || wayToCheckout(earlier).isEmpty() || wayToCheckout(now).isEmpty()) {
      return true;
    }
    if (respellsSource() && !(buildsApart(earlier) && buildsApart(now))) {
      return true;
    }
    boolean linked = reach().getLinks() && buildsOutside(earlier) && buildsOutside(now);
    return reach().getShowsLayout() && !linked;
  }

  private static boolean buildsOutside(UnitSnapshot snapshot) {
    return !PathNames.isWithin(snapshot.getDirectory(), rootOf(snapshot));
  }

  /** Only the source and the forced includes get copies. */
  private boolean keepsAbsoluteIncludes() {
    boolean copies = reach().getCopies() && !now.getRelative();
    return !rootOf(earlier).equals(rootOf(now))
        && now.getFilesList().stream()
            .anyMatch(
                file ->
                    hasRoot(file, now)
                        && !isForced(file)
                        && !(copies && now.getFiles(file.getParent()).getParent() == 0));
  }

  /** Whether an option has named it, and no directive. */
  private boolean isForced(File file) {
    String end = "/" + PathNames.baseName(file.getSpelling());
    return file.getParent() == 0
        && compile.whole().getOptionsList().stream().anyMatch(option -> option.endsWith(end));
  }

  private UnitSnapshot.Reach reach() {
    return compile.whole().getReach();
  }
}
