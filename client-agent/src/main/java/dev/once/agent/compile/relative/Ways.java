package dev.once.agent.compile.relative;

import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Location;
import dev.once.agent.key.Root;
import dev.once.agent.key.RootFinder;
import dev.once.agent.key.Roots;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.UnitSnapshot;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The relative paths that lead from a unit's working directory to its roots. */
final class Ways {
  private final Unit unit;
  private final Location location;
  private final Map<Root, String> ways = new HashMap<>();
  private final boolean buildsApart;
  private final boolean hasOwnDirectory;
  private final boolean mayLink;
  private final boolean shown;
  private final String source;

  Ways(Unit unit, Location location) {
    this(unit, location, /* makesLinks= */ true);
  }

  private Ways(Unit unit, Location location, boolean makesLinks) {
    this.unit = unit;
    this.location = location;
    Roots roots = location.roots();
    String build = roots.pathOf(Root.BUILD);
    hasOwnDirectory = !build.isEmpty() && RootFinder.isBuildDirectory(build);
    // Otherwise the build root is only where a recursive make happens to be.
    buildsApart =
        hasOwnDirectory
            || (!build.isEmpty()
                && (!PathNames.isWithin(build, roots.pathOf(Root.SOURCE))
                    || !isInBuild(unit.invocation().source())));
    // A report of coverage should name the files as their authors know them.
    mayLink =
        hasOwnDirectory
            && !unit.invocation().has(Effect.COVERAGE_NOTES)
            && !unit.invocation().has(Effect.COVERAGE_MAP);
    boolean mapsFallShort = mapsFallShort();
    // Whether it does is known only from the code.
    boolean typesMayShow =
        unit.family().namesTypesByPosition() && unit.invocation().language().isCxx();
    shown = mapsFallShort || typesMayShow;
    RootLinks links = new RootLinks(build, unit.files());
    source =
        (mayLink && makesLinks && shown
                ? links.toSource(roots.pathOf(Root.SOURCE))
                : Optional.<String>empty())
            .orElse(roots.pathOf(Root.SOURCE));
    for (Root root : roots.all()) {
      if (root.tag() == Root.SOURCE) {
        ways.put(root, wayTo(source));
      } else if (root.tag() == Root.BUILD && buildsApart) {
        ways.put(root, wayTo(root.path()));
      } else if (root.isDependency() && shown) {
        // One beside the checkout is likely to lie the same way from another, unless digits suggest
        // a hash.
        (mayLink && makesLinks ? links.toDependency(root.path()) : Optional.<String>empty())
            .or(
                () ->
                    Optional.of(root.path())
                        .filter(
                            path ->
                                RootFinder.isBeside(roots, path)
                                    && (mapsFallShort || !wayTo(path).matches(".*\\d.*"))))
            .ifPresent(path -> ways.put(root, wayTo(path)));
      }
    }
  }

  static UnitSnapshot.Reach.Builder foresee(Unit unit, Location location) {
    Ways ways = new Ways(unit, location, /* makesLinks= */ false);
    Invocation invocation = unit.invocation();
    return UnitSnapshot.Reach.newBuilder()
        .setShowsLayout(ways.shown)
        .setLinks(ways.mayLink)
        .setCopies(
            ways.hasOwnDirectory
                && (ways.isInBuild(invocation.source())
                    ? invocation.output().isPresent()
                    : invocation.forcedIncludes().stream().anyMatch(ways::isInBuild)));
  }

  private boolean isInBuild(String path) {
    return PathNames.isWithin(
        PathNames.tidy(PathNames.resolve(location.directory(), path)),
        location.roots().pathOf(Root.BUILD));
  }

  /** Whether the output may show how a file is spelt, whatever the prefix maps say. */
  private boolean mapsFallShort() {
    Invocation invocation = unit.invocation();
    return Stream.of(
                Effect.EMBEDS_PATHS,
                Effect.EMBEDS_DIRECTORY,
                Effect.EMBEDS_COMMAND,
                Effect.STACK_USAGE,
                Effect.FINDS_MODULES,
                Effect.ENABLES_MODULES)
            .anyMatch(invocation::has)
        || invocation.stage() == Stage.PRECOMPILED_HEADER
        || invocation.language().isAssembly()
        || !unit.forcedIncludes().isEmpty()
        || (hasOwnDirectory && isInBuild(invocation.source()));
  }

  /** Whether a build system has made that directory, so that Once may add files to it. */
  boolean hasOwnDirectory() {
    return hasOwnDirectory;
  }

  /** The absolute path by which the checkout is reached. */
  String source() {
    return source;
  }

  /** A link in the working directory's name may have ".." lead elsewhere than it seems to. */
  private String wayTo(String target) {
    String way = between(location.directory(), target);
    return unit.files().isSameFile(way, target)
        ? way
        : between(location.physicalDirectory(), target);
  }

  /** By the spelling alone. It starts with a dot, so that it cannot pass for an option. */
  static String between(String directory, String target) {
    String common = directory;
    String up = "";
    while (!PathNames.isWithin(target, common)) {
      common = PathNames.parent(common);
      up += up.isEmpty() ? ".." : "/..";
    }
    return (up.isEmpty() ? "." : up) + target.substring(common.equals("/") ? 0 : common.length());
  }

  /** Whether the build has a directory of its own, whose name is not to show. */
  boolean buildsApart() {
    return buildsApart;
  }

  /** Empty for a root that keeps its absolute path. */
  Optional<String> to(Root root) {
    return Optional.ofNullable(ways.get(root));
  }

  String toSource() {
    return relative(location.roots().pathOf(Root.SOURCE));
  }

  /** A path to the same file that has no "..", or else an absolute one. */
  String withoutClimbing(String path) {
    if (PathNames.isAbsolute(path) || !("/" + path).contains("/../")) {
      return path;
    }
    String absolute = PathNames.resolve(location.directory(), path);
    String down = between(location.directory(), PathNames.tidy(absolute));
    return !down.startsWith("..") && unit.files().isSameFile(down, path) ? down : absolute;
  }

  /** The path itself, if it lies in no such root. */
  String relative(String path) {
    String root = location.roots().pathOf(Root.SOURCE);
    String direct = path.startsWith("../") && !source.equals(root) ? wayTo(root) : "";
    return !direct.isEmpty() && PathNames.isWithin(path, direct)
        ? toSource() + path.substring(direct.length())
        : fromAbsolute(path);
  }

  private String fromAbsolute(String path) {
    return location.roots().all().stream()
        .filter(root -> root.contains(path) && ways.containsKey(root))
        .findFirst()
        .map(
            root ->
                root.tag() == Root.BUILD
                        && root.contains(location.directory())
                        && PathNames.isWithin(path, location.directory())
                    ? between(location.directory(), path)
                    : ways.get(root) + path.substring(root.path().length()))
        .orElse(path);
  }
}
