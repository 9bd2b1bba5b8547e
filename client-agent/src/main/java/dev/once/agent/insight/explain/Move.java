package dev.once.agent.insight.explain;

import dev.once.agent.key.Root;
import dev.once.agent.os.PathNames;
import dev.once.core.disclosure.Values;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.UnitSnapshot;
import dev.once.proto.v1.UnitSnapshotOrBuilder;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** How the paths of two compiles differ, and whether that has cost the hit. */
record Move(UnitSnapshot earlier, UnitSnapshot now, Missed compile) {
  private static final String SOURCE = String.valueOf(Root.SOURCE);
  private static final String ONE_PATH = "Use the same paths everywhere.";
  private static final String SET =
      "Set ONCE_PREFIX_MAP=true everywhere, or prefix_map = true in .once.toml";
  private static final String LAYOUT =
      "build directory and the dependencies lie the same way from each checkout.";

  /** Every path that a key of the compile could hold. */
  static Set<String> placesOf(UnitSnapshotOrBuilder snapshot) {
    Set<String> places = new HashSet<>(snapshot.getRootsMap().values());
    places.addAll(snapshot.getDirectoriesList());
    return places;
  }

  /** Whether the earlier result holds only at a path that this compile lacks. */
  boolean leavesHeldPath() {
    return earlier.getHeldPathsCount() > 0
        && !placesOf(now).containsAll(earlier.getHeldPathsList());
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
    return leavesHeldPath() || !optionsWithPaths().isEmpty();
  }

  /** Whether it would go on costing hits, whatever else has changed with it. */
  boolean stillCostsHit() {
    return (leavesHeldPath() && compile.whole().getHeldPathsCount() > 0)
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

  private static Set<String> waysOf(UnitSnapshot snapshot) {
    Set<String> ways = new HashSet<>();
    List<String> from = List.of(snapshot.getDirectory().split("/"));
    snapshot
        .getRootsMap()
        .forEach(
            (tag, path) -> {
              List<String> to = List.of(path.split("/"));
              int common = 0;
              while (common < Math.min(from.size(), to.size())
                  && from.get(common).equals(to.get(common))) {
                common++;
              }
              if (path.startsWith("/")) {
                ways.add(
                    tag
                        + "../".repeat(from.size() - common)
                        + String.join("/", to.subList(common, to.size())));
              }
            });
    return ways;
  }

  /** With a remedy if it is the only cause, since the miss would remain otherwise. */
  Cause toCause(boolean alone) {
    List<String> options = optionsWithPaths();
    Set<String> places = placesOf(now);
    String root = earlier.getRootsOrDefault(SOURCE, "");
    List<String> left =
        earlier.getHeldPathsList().stream().filter(path -> !places.contains(path)).toList();
    Optional<String> dependency =
        earlier.getRootsMap().entrySet().stream()
            .filter(
                one ->
                    one.getKey().length() == 1
                        && new Root(one.getKey().charAt(0), one.getValue()).isDependency()
                        && left.contains(one.getValue()))
            .map(Map.Entry::getValue)
            .findFirst();
    boolean sameRoot =
        root.equals(now.getRootsOrDefault(SOURCE, ""))
            || (now.getRelative() && changesLayout() && options.isEmpty());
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

  private String why() {
    if (earlier.getTraced()) {
      return "The result may depend on it, as through __FILE__, debug information or an option.";
    } else if (now.getRelative()) {
      return "prefix_map does not reach it.";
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
    if (!options.isEmpty()) {
      return leavesHeldPath() ? ONE_PATH : "Take the path out of that value.";
    } else if (now.getRelative()) {
      return changesLayout() ? "Have the " + LAYOUT : ONE_PATH;
    }
    return compile.mappable() ? remedyOfPrefixMap() : ONE_PATH;
  }

  String remedyOfPrefixMap() {
    return SET + (changesLayout() ? ", and have the " + LAYOUT : ".");
  }
}
