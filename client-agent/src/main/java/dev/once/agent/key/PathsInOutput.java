package dev.once.agent.key;

import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.Unit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** What a unit's options put into its output of the real paths, which portable ones leave out. */
final class PathsInOutput {
  private final Unit unit;
  private final Invocation invocation;
  private final Runner runner;
  private final boolean debug;
  private final PrefixMaps debugMaps;
  private final PrefixMaps macroMaps;

  PathsInOutput(Unit unit, Runner runner) {
    this.unit = unit;
    this.runner = runner;
    invocation = unit.invocation();
    debug = invocation.hasDebugInfo();
    debugMaps = new PrefixMaps(invocation, Effect.DEBUG_MAP);
    macroMaps = new PrefixMaps(invocation, Effect.MACRO_MAP);
  }

  boolean hasCommand() {
    return invocation.has(Effect.EMBEDS_COMMAND)
        || unit.toolchain().hidesOptions()
        || Stream.concat(
                invocation.all(Effect.DEBUG_MAP).stream(),
                invocation.all(Effect.MACRO_MAP).stream())
            .map(Option::value)
            .anyMatch(PrefixMaps::isAmbiguous);
  }

  /** Whether the output may tell where the files of options lie. */
  boolean showsDataFiles() {
    return invocation.stage() != Stage.OBJECT
        || invocation.has(Effect.EMBEDS_DIRECTORY)
        || hasCommand();
  }

  /** The directories that debug information holds, since no prefix map replaces them. */
  List<String> unmapped(Location location) {
    return ofDebugInfo(location).stream().filter(path -> !debugMaps.hides(path)).toList();
  }

  private List<String> ofDebugInfo(Location location) {
    List<String> paths = new ArrayList<>();
    if (debug) {
      location.mentioned().paths().forEach(path -> paths.add(path + "/"));
      if (!invocation.has(Effect.COMPILATION_DIRECTORY)) {
        paths.add(location.logicalDirectory());
      }
    }
    return paths;
  }

  /** The names are those of the unit's files. */
  KeyInputs inputs(Location location, Collection<String> names) {
    boolean preprocessing = invocation.stage() == Stage.PREPROCESSED;
    // The assembler does not get every prefix map, and -E applies none to its line markers.
    boolean unmappedDebug = debug && (preprocessing || invocation.language().isAssembly());
    boolean directory = hasCommand() || unmappedDebug || invocation.has(Effect.EMBEDS_DIRECTORY);
    boolean roots =
        directory
            || preprocessing
            || invocation.stage() == Stage.PRECOMPILED_HEADER
            || invocation.has(Effect.EMBEDS_PATHS);
    KeyInputs.Builder inputs = KeyInputs.titled("paths in the output");
    Hasher matches = new Hasher("prefix maps");
    for (Root root : location.mentioned().byTag()) {
      if (roots) {
        inputs.add(KeyInput.ROOT, Roots.PLACEHOLDER + root.tag(), root.path());
      }
      macroMaps.addMatches(matches, root.path() + "/");
    }
    List<String> debugged = ofDebugInfo(location);
    inputs.add(
        KeyInput.DEBUG_PATHS,
        Lists.transform(debugged, path -> debugMaps.hides(path) ? "(mapped)" : path));
    debugged.forEach(path -> debugMaps.addMatches(matches, path));
    addMatches(matches, Iterables.concat(names, invocation.values(Effect.COMPILATION_DIRECTORY)));
    if (invocation.has(Effect.DEBUG_MAP) || invocation.has(Effect.MACRO_MAP)) {
      inputs.add("what prefix maps leave", matches.finish());
    }
    if (directory) {
      inputs.add(KeyInput.DIRECTORY, location.directoriesShownBy(unit));
    }
    if (invocation.has(Effect.COVERAGE_NOTES)) {
      inputs.add("shortened in coverage notes", namesakes(names, location.logicalDirectory()));
    }
    if (hasCommand()) {
      inputs.add("command", unit.call().arguments()).add("expanded command", invocation.words());
    }
    String translated = debug || preprocessing || directory ? translatedNames() : "";
    return inputs
        .add("translated names", translated.isEmpty() ? List.of() : List.of(translated))
        .build();
  }

  /**
   * Clang drops the start that a file's path shares with the working directory. Its coverage notes
   * have that start again unless the rest happens to name something from there.
   */
  private List<String> namesakes(Collection<String> names, String directory) {
    List<String> found = new ArrayList<>();
    for (String name : names) {
      int rest = Strings.commonPrefix(name, directory + "/").lastIndexOf('/') + 1;
      if (rest > 1 && unit.files().type(name.substring(rest)).exists()) {
        found.add(name.substring(rest));
      }
    }
    return found;
  }

  /**
   * A map is a plain prefix, so one for a root also rewrites a neighbour whose name starts alike.
   */
  void addMatches(Hasher key, Iterable<String> names) {
    for (String name : names) {
      macroMaps.addMatches(key, name);
      if (debug) {
        debugMaps.addMatches(key, name);
      }
    }
  }

  String translatedNames() {
    return unit.toolchain().translatedNames(unit.call(), runner);
  }
}
