package dev.once.agent.key;

import com.google.common.collect.Lists;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Toolchain;
import dev.once.agent.family.Unit;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The inputs of every key that come from the toolchain, the command line and the environment. */
final class CommandKey {
  /** They choose where outputs go, not what is in them. */
  private static final Set<Effect> NAMES_OUTPUT =
      EnumSet.of(Effect.DEPFILE_PATH, Effect.DEPFILE_TARGET);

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
  private final Roots roots;
  private final String depfileTarget;
  private final Settings settings;

  /** The target is the part of the depfile's first line that is stored rather than rewritten. */
  CommandKey(Unit unit, Location location, String depfileTarget, Settings settings) {
    this.unit = unit;
    this.location = location;
    this.depfileTarget = depfileTarget;
    this.settings = settings;
    invocation = unit.invocation();
    roots = location.roots();
  }

  /** What units that differ only in their files have in common. */
  KeyInputs options(boolean withPreprocessorOptions) {
    Toolchain toolchain = unit.toolchain();
    Environment environment = unit.call().environment();
    KeyInputs.Builder inputs =
        KeyInputs.titled("compiler and options")
            .addNamed(
                KeyInput.COMPILER,
                toolchain.programsDigest(),
                unit.family().name()
                    + " "
                    + toolchain.majorVersion()
                    + " at "
                    + unit.call().program())
            .addEach(
                KeyInput.DRIVER,
                Lists.transform(
                    colourCanShow() ? toolchain.expansion() : toolchain.expansionWithoutColour(),
                    roots::portable))
            .add("predefined macros", toolchain.macrosDigest())
            .add("language", invocation.language().name())
            .addIf(invocation.hasDebugInfo(), KeyInput.DEBUG)
            .remark(KeyInput.VARIABLE, environment.assignments(unit.variables().search()))
            .addEach(KeyInput.VARIABLE, environment.assignments(unit.variables().keyed()))
            .addEach(KeyInput.VARIABLE, unit.unlistedVariables());
    List<String> prefix = settings.get(Setting.PREFIX_COMMAND);
    if (!prefix.isEmpty()) {
      inputs
          .add("prefix command", prefix.stream().map(PathNames::baseName).toList())
          .remark(
              KeyInput.VARIABLE,
              List.of(
                  Setting.PREFIX_COMMAND.variable() + "=" + settings.text(Setting.PREFIX_COMMAND)));
    }
    for (Option option : invocation.options()) {
      if (option.hasAny(NAMES_OUTPUT)) {
        inputs.add("depfile option", option.name());
      } else if (!option.has(Effect.OUTPUT)
          && !option.has(Effect.IGNORED)
          && (!option.has(Effect.SEED) || seedCanShow())
          && (!option.has(Effect.COLOUR) || colourCanShow())
          && (withPreprocessorOptions || !option.hasAny(SPENT_IN_PREPROCESSING))) {
        inputs.addOption(option, option.has(Effect.DATA_FILE) ? "" : portableValue(option));
      }
    }
    addExtraFiles(inputs, settings, unit.files());
    return inputs.build();
  }

  /** The names of the files whose content {@link #ofUnit} has. A depfile may list them. */
  KeyInputs dataFiles() {
    return KeyInputs.titled("files of options")
        .addEach("name", Lists.transform(invocation.values(Effect.DATA_FILE), roots::portable))
        .build();
  }

  /** The driver's own warnings repeat options as they were spelt. */
  List<String> quotableWords() {
    boolean writesDepfile =
        invocation.has(Effect.DEPFILE) && invocation.language().needsPreprocessing();
    List<String> words = new ArrayList<>();
    for (Option option : invocation.options()) {
      if (!option.has(Effect.OUTPUT) && !(writesDepfile && option.hasAny(NAMES_OUTPUT))) {
        words.addAll(option.wordsWith(portableValue(option)));
      }
    }
    return words;
  }

  /**
   * Intermediate code and PCHs record options, and the driver may warn that an assembler has no use
   * for one.
   */
  private boolean colourCanShow() {
    return invocation.has(Effect.LTO)
        || invocation.language().isAssembly()
        || invocation.stage() == Stage.PRECOMPILED_HEADER
        || invocation.has(Effect.RECORDS_SWITCHES);
  }

  static void addExtraFiles(KeyInputs.Builder inputs, Settings settings, FileView files) {
    for (String path : settings.get(Setting.EXTRA_FILES)) {
      if (!files.type(path).isFile()) {
        throw new Bypass(
            Reason.BAD_SETTING, path + " is in extra_files, but is not a file", Remedy.EXTRA_FILE);
      }
      inputs.addNamed(KeyInput.DATA_FILE, files.file(path).digest(), PathNames.baseName(path));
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

  private String portableValue(Option option) {
    if (option.has(Effect.DEBUG_MAP) || option.has(Effect.MACRO_MAP)) {
      String old = PrefixMaps.oldPrefix(option.value());
      // Compilers may put either before a relative name.
      String start =
          Stream.of(PathNames.OWN_DIRECTORY + "/", "./")
              .filter(lead -> old.startsWith(lead + ".."))
              .findFirst()
              .orElse("");
      return start
          + roots.portable(old.substring(start.length()))
          + option.value().substring(old.length());
    }
    return option.hasAny(PATH_VALUED) || option.has(Effect.DATA_FILE)
        ? roots.portable(option.value())
        : option.value();
  }

  /** What the command says of this unit alone. */
  KeyInputs ofUnit() {
    KeyInputs.Builder inputs =
        KeyInputs.titled("unit")
            .add(KeyInput.SOURCE, roots.portable(invocation.source()))
            .addIf(
                invocation
                    .output()
                    .map(path -> path.equals("-"))
                    .orElse(invocation.stage() == Stage.PREPROCESSED),
                "to standard output");
    if (!depfileTarget.isEmpty()) {
      inputs.add("depfile target", depfileTarget);
    }
    if (invocation.has(Effect.SPLIT_DWARF) || invocation.has(Effect.EMBEDS_OUTPUT_NAME)) {
      inputs.add("output", invocation.output().orElse(""));
    }
    // By number, since the name of a profile may hold the checkout's path.
    List<String> read = filesOfOptions();
    for (int i = 0; i < read.size(); i++) {
      inputs.add("file of an option", unit.files().digestIfFile(read.get(i)), Integer.toString(i));
    }
    unit.family()
        .modules()
        .layoutOf(unit)
        .ifPresent(layout -> inputs.add("module mapping", layout.mapping()));
    if (unit.toolchain().isWrapped()) {
      unit.call()
          .environment()
          .assignments(variablesOfWrapper())
          .forEach(assignment -> inputs.addSecret(KeyInput.WRAPPER_VARIABLE, assignment));
    }
    return inputs.build();
  }

  private List<String> filesOfOptions() {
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
    return paths;
  }

  private List<String> profileFiles() {
    List<String> candidates = unit.family().profileFiles(invocation, location.directories());
    if (candidates.stream().noneMatch(path -> unit.files().type(path).isFile())) {
      throw new Bypass(
          Reason.PROFILE_DATA, "no profile at " + candidates.get(candidates.size() - 1));
    }
    return candidates;
  }

  private List<String> variablesOfWrapper() {
    String text = RawText.of(unit.files().file(unit.call().program()).read());
    return unit.call().environment().names().stream()
        .filter(
            name ->
                text.contains("$" + name)
                    || text.contains("${" + name)
                    || text.contains("\"" + name + "\"")
                    || text.contains("'" + name + "'"))
        .sorted()
        .toList();
  }
}
