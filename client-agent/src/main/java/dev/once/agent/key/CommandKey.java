package dev.once.agent.key;

import com.google.common.collect.Iterables;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.Modules;
import dev.once.agent.family.Unit;
import dev.once.agent.os.Environment;
import dev.once.agent.os.RawText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The part of every key that comes from the toolchain, the command line and the environment. */
final class CommandKey {
  /** They choose where outputs go, not what is in them. */
  static final Set<Effect> NAMES_OUTPUT = EnumSet.of(Effect.DEPFILE_PATH, Effect.DEPFILE_TARGET);

  /** All that they do shows in preprocessed text and the macros that were used. */
  private static final Set<Effect> SPENT_IN_PREPROCESSING =
      EnumSet.of(Effect.DEFINE, Effect.UNDEFINE, Effect.SEARCH);

  static final Set<Effect> PATH_VALUED =
      EnumSet.of(
          Effect.SEARCH,
          Effect.FORCED_INCLUDE,
          Effect.FORCED_MACROS,
          Effect.USES_PCH,
          Effect.TOOLCHAIN_PATH,
          Effect.ASSEMBLER_DIRECTORY,
          Effect.FINDS_MODULES);

  private final Unit unit;
  private final Invocation invocation;
  private final Location location;
  private final String depfileTarget;
  private final Runner runner;
  private final List<String> extraFiles;
  private final boolean debug;
  private final PrefixMaps debugMaps;
  private final PrefixMaps macroMaps;

  /** The target is the part of the depfile's first line that is stored rather than rewritten. */
  CommandKey(
      Unit unit, Location location, String depfileTarget, List<String> extraFiles, Runner runner) {
    this.extraFiles = extraFiles;
    this.unit = unit;
    invocation = unit.invocation();
    this.location = location;
    this.depfileTarget = depfileTarget;
    this.runner = runner;
    debug = invocation.hasDebugInfo();
    debugMaps = new PrefixMaps(invocation, Effect.DEBUG_MAP);
    macroMaps = new PrefixMaps(invocation, Effect.MACRO_MAP);
  }

  boolean embedsCommand() {
    return invocation.has(Effect.EMBEDS_COMMAND)
        || unit.toolchain().hidesOptions()
        || Stream.concat(
                invocation.all(Effect.DEBUG_MAP).stream(),
                invocation.all(Effect.MACRO_MAP).stream())
            .map(Option::value)
            .anyMatch(PrefixMaps::isAmbiguous);
  }

  /** Adds what units that differ only in their files have in common. */
  void addOptions(Hasher key, boolean withPreprocessorOptions) {
    key.add(unit.toolchain().programsDigest())
        .add(unit.toolchain().expansion().stream().map(location::portable).toList());
    key.add(invocation.language().name())
        .add(unit.call().environment().assignments(unit.variables().keyed()))
        .add(unit.unlistedVariables())
        .add(unit.toolchain().macrosDigest());
    for (Option option : invocation.options()) {
      if (!option.has(Effect.OUTPUT)
          && !option.has(Effect.IGNORED)
          && (!option.has(Effect.SEED) || seedCanShow())
          && (withPreprocessorOptions || !option.hasAny(SPENT_IN_PREPROCESSING))) {
        key.add(option.name()).add(portableValue(option, location));
      }
    }
    key.add("");
    addExtraFiles(key, extraFiles, unit.files());
  }

  static void addExtraFiles(Hasher key, List<String> paths, FileView files) {
    for (String path : paths) {
      if (!files.type(path).isFile()) {
        throw new Bypass(Reason.BAD_SETTING, path + " is in extra_files, but is not a file");
      }
      key.add(files.file(path).digest());
    }
  }

  /**
   * Go gives each compile a new one. Most objects use no random number, as two plain compiles show.
   */
  private boolean seedCanShow() {
    boolean recorded =
        invocation.hasDebugInfo()
            && (invocation.has(Effect.RECORDS_SWITCHES)
                || !invocation.words().contains("-gno-record-gcc-switches"));
    return recorded
        || invocation.stage() != Stage.OBJECT
        || invocation.has(Effect.RANDOM)
        || invocation.has(Effect.EMBEDS_PATHS)
        || invocation.has(Effect.EMBEDS_DIRECTORY);
  }

  void addCommand(Hasher key, boolean withPreprocessorOptions) {
    addOptions(key, withPreprocessorOptions);
    key.add(location.portable(invocation.source())).add(depfileTarget);
    key.add(
        invocation
            .output()
            .map(path -> path.equals("-"))
            .orElse(invocation.stage() == Stage.PREPROCESSED));
    if (invocation.has(Effect.SPLIT_DWARF) || invocation.has(Effect.EMBEDS_OUTPUT_NAME)) {
      key.add(invocation.output().orElse(""));
    }
    addFilesRead(key);
    key.add(unit.family().modules().layoutOf(unit).map(Modules.Layout::mapping).orElse(""));
    if (unit.toolchain().isWrapped()) {
      addWhatWrapperMayRead(key);
    }
  }

  static String portableValue(Option option, Location location) {
    if (option.hasAny(NAMES_OUTPUT)) {
      return "";
    }
    if (option.has(Effect.DEBUG_MAP) || option.has(Effect.MACRO_MAP)) {
      String old = PrefixMaps.oldPrefix(option.value());
      return location.portable(old) + option.value().substring(old.length());
    }
    return option.hasAny(PATH_VALUED) ? location.portable(option.value()) : option.value();
  }

  private void addFilesRead(Hasher key) {
    List<String> paths = new ArrayList<>(invocation.values(Effect.READS_FILE));
    for (String value : invocation.values(Effect.OPEN_ENDED)) {
      if (value.contains("=")) {
        paths.add(value.substring(value.indexOf('=') + 1));
      }
    }
    if (invocation.has(Effect.PROFILE_USE)) {
      paths.addAll(profileFiles());
    }
    // Of the plugins in extra_files, which one is loaded.
    paths.addAll(invocation.values(Effect.PLUGIN));
    paths.forEach(path -> key.add(unit.files().digestIfFile(path)));
  }

  private List<String> profileFiles() {
    List<String> candidates = unit.family().profileFiles(invocation, location.directories());
    if (candidates.stream().noneMatch(path -> unit.files().type(path).isFile())) {
      throw new Bypass(
          Reason.PROFILE_DATA, "no profile at " + candidates.get(candidates.size() - 1));
    }
    return candidates;
  }

  private void addWhatWrapperMayRead(Hasher key) {
    String text = RawText.of(unit.files().file(unit.call().program()).read());
    Environment environment = unit.call().environment();
    key.add(
        environment.assignments(
            environment.names().stream()
                .filter(
                    name ->
                        text.contains("$" + name)
                            || text.contains("${" + name)
                            || text.contains("\"" + name + "\"")
                            || text.contains("'" + name + "'"))
                .sorted()
                .toList()));
  }

  /**
   * Adds what the options put into the output of the real paths. Call it after the last path.
   *
   * @param names those of the unit's files
   */
  void addLocation(Hasher key, Collection<String> names) {
    boolean preprocessing = invocation.stage() == Stage.PREPROCESSED;

    // The assembler does not get every prefix map, and -E applies none to its line markers.
    boolean unmappedDebug = debug && (preprocessing || invocation.language().isAssembly());
    boolean directory = embedsCommand() || unmappedDebug || invocation.has(Effect.EMBEDS_DIRECTORY);

    boolean paths =
        directory
            || preprocessing
            || invocation.stage() == Stage.PRECOMPILED_HEADER
            || invocation.has(Effect.EMBEDS_PATHS);

    for (Root root : location.mentionedRootsByTag()) {
      String path = root.path() + "/";
      key.add(paths ? path : "");
      macroMaps.addMatches(key, path);
      if (debug) {
        addMappedDirectory(key, path);
      }
    }
    if (debug && !invocation.has(Effect.COMPILATION_DIRECTORY)) {
      addMappedDirectory(key, location.logicalDirectory());
    }
    addMapped(key, Iterables.concat(names, invocation.values(Effect.COMPILATION_DIRECTORY)));
    key.add(directory ? location.directories() : List.of());
    key.add(embedsCommand() ? unit.call().arguments() : List.of())
        .add(embedsCommand() ? invocation.words() : List.of());
    key.add(debug || preprocessing || directory ? translatedNames() : "");
  }

  /**
   * A map is a plain prefix, so one for a root also rewrites a neighbour whose name starts alike.
   */
  void addMapped(Hasher key, Iterable<String> names) {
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

  private void addMappedDirectory(Hasher key, String path) {
    debugMaps.addMatches(key, path);
    key.add(debugMaps.hides(path) ? "" : path);
    if (!debugMaps.hides(path)) {
      location.noteKeyed(path);
    }
  }
}
