package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.DepfileTarget;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Modules;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.Unit;
import dev.once.agent.family.Variables;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.HiddenInputs;
import dev.once.proto.v1.Role;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A unit's hidden inputs as they are at present: the date, the files that its assembler reads, and
 * the modules that it imports. They extend the keys that its own files give.
 */
public final class OtherInputs {
  private static final int MAX_ASSEMBLER_FILES = 10_000;

  private final Unit unit;
  private final HiddenInputs names;
  private final Hasher key = new Hasher("other inputs");
  private final Hasher quoted = new Hasher("quoted by diagnostics");
  private final List<UnitSnapshot.OtherInput> shown = new ArrayList<>();
  private final Set<String> seen = new HashSet<>();
  private final String date;
  private final ByteString digest;
  private final Optional<ByteString> quotedDigest;
  private Optional<Destination> moduleInterface = Optional.empty();
  private boolean quotable = true;

  /** Throws {@link Bypass} if one cannot be keyed. */
  public OtherInputs(Unit unit, HiddenInputs names, Runner runner) {
    this.unit = unit;
    this.names = names;
    if (unit.invocation().stage() == Stage.PRECOMPILED_HEADER) {
      // Its users would not know of them.
      throw new Bypass(
          names.getDate() ? Reason.TIME : usesModules() ? Reason.MODULES : Reason.ASSEMBLER_INPUT,
          "in a precompiled header");
    }
    key.add(names.toByteString());
    date = names.getDate() ? unit.toolchain().today(unit.call(), runner) : "";
    if (names.getDate()) {
      add("date", date, new Hasher(date).finish());
    }
    addAssemblerFiles(names);
    if (usesModules()) {
      addModules(
          unit.family()
              .modules()
              .layoutOf(unit)
              .orElseThrow(
                  () ->
                      new Bypass(
                          Reason.MODULES,
                          "this compiler does not take " + unit.invocation().source())));
    }
    digest = key.finish();
    quotedDigest = quotable ? Optional.of(quoted.finish()) : Optional.empty();
  }

  /** Whether a unit with these names has no such inputs. */
  public static boolean areNone(Unit unit, HiddenInputs names) {
    return names.equals(HiddenInputs.getDefaultInstance())
        && unit.invocation().language() != Language.PRECOMPILED_MODULE;
  }

  public static boolean usesModules(HiddenInputs names) {
    return names.getImportedModulesCount() > 0 || !names.getProvidedModule().isEmpty();
  }

  private boolean usesModules() {
    return usesModules(names) || unit.invocation().language() == Language.PRECOMPILED_MODULE;
  }

  private void add(String kind, String name, ByteString content) {
    key.add(content);
    shown.add(Snapshots.otherInput(kind, name, content));
  }

  private void addAssemblerFiles(HiddenInputs found) {
    found.getEmbeddedFilesList().forEach(name -> addAssemblerFile(name, false));
    found.getAssemblerSourcesList().forEach(name -> addAssemblerFile(name, true));
  }

  /** Assemblers differ in where they look, so every place counts. */
  private void addAssemblerFile(String name, boolean isSource) {
    if (!seen.add(isSource + name)) {
      return;
    }
    if (seen.size() > MAX_ASSEMBLER_FILES) {
      throw new Bypass(Reason.TOO_LARGE, "the list of files that the assembler reads");
    }
    Invocation invocation = unit.invocation();
    List<String> sure = new ArrayList<>(List.of(""));
    sure.addAll(invocation.values(Effect.ANGLE_DIRECTORY));
    sure.addAll(invocation.values(Effect.ASSEMBLER_DIRECTORY));
    List<String> places = new ArrayList<>(sure);
    places.add(PathNames.directoryPrefix(invocation.source()));
    places.addAll(unit.searchDirectories());
    // Specs and configuration files add directories too.
    List<String> words = unit.toolchain().expansion();
    for (int i = 0; i + 1 < words.size(); i++) {
      if (words.get(i).startsWith("-I")) {
        places.add(words.get(i).length() > 2 ? words.get(i).substring(2) : words.get(i + 1));
      }
    }
    if (sure.stream()
        .noneMatch(place -> unit.files().type(PathNames.resolve(place, name)).isFile())) {
      throw new Bypass(Reason.ASSEMBLER_INPUT, "it is not known where " + name + " is found");
    }
    Hasher all = new Hasher(name);
    for (String place : places) {
      String path = PathNames.resolve(place, name);
      all.add(unit.files().digestIfFile(path));
      if (isSource && unit.files().type(path).isFile()) {
        HiddenInputs.Builder nested = HiddenInputs.newBuilder();
        AssemblerInput.addFromAssembly(nested, RawText.of(unit.files().file(path).read()));
        addAssemblerFiles(nested.build());
      }
    }
    add("file", name, all.finish());
  }

  private void addModules(Modules.Layout layout) {
    Invocation invocation = unit.invocation();
    // A depfile then has further rules, which name the targets again.
    key.add(DepfileTarget.asWritten(invocation).keyed());
    if (invocation.stage() == Stage.PREPROCESSED) {
      return;
    }
    if (!names.getProvidedModule().isEmpty()) {
      moduleInterface = layout.destinationOf(names.getProvidedModule());
      // A BMI records these.
      key.add(unit.call().arguments())
          .add(invocation.words())
          .add(unit.call().directory())
          .add(unit.call().environment().get(Variables.EPOCH).orElse(""));
    }
    if (invocation.language() == Language.PRECOMPILED_MODULE) {
      addInterface(layout, PathNames.baseName(invocation.source()), invocation.source());
    }
    for (String module : names.getImportedModulesList()) {
      if (layout.pathsOf(module).stream().noneMatch(path -> unit.files().type(path).isFile())) {
        throw new Bypass(Reason.MODULES, "no interface of " + module + " was found");
      }
      addModule(layout, module);
    }
  }

  private void addModule(Modules.Layout layout, String module) {
    if (!module.equals(names.getProvidedModule())) {
      layout.pathsOf(module).forEach(path -> addInterface(layout, module, path));
    }
  }

  private void addInterface(Modules.Layout layout, String module, String path) {
    if (!seen.add(path)) {
      return;
    }
    key.add(unit.files().type(path).isFile());
    if (!unit.files().type(path).isFile()) {
      return;
    }
    Modules.Interface read = layout.read(path);
    Hasher content = new Hasher("module").add(read.digest());
    Hasher sources = unit.family().modules().rereadsSources() ? content : quoted;
    read.sources()
        .ifPresent(all -> all.forEach(source -> sources.add(unit.files().digestIfFile(source))));
    quotable &= read.sources().isPresent();
    add("module", module, content.finish());
    read.imports().forEach(imported -> addModule(layout, imported));
    for (int i = 0; i < read.importedPaths().size(); i++) {
      String other = read.importedPaths().get(i);
      addInterface(
          layout,
          read.imports().size() == read.importedPaths().size() ? read.imports().get(i) : other,
          other);
    }
  }

  public KeySet extend(KeySet keys) {
    return keys.and(digest, quotedDigest);
  }

  public Outputs extend(Outputs outputs) {
    if (!usesModules()) {
      return outputs;
    }
    Map<Role, Destination> destinations = new EnumMap<>(outputs.destinations());
    moduleInterface.ifPresent(file -> destinations.put(Role.ROLE_MODULE_INTERFACE, file));
    return new Outputs(
        destinations,
        DepfileTarget.asWritten(unit.invocation()),
        outputs.depfileWrapping(),
        outputs.primary());
  }

  /** The code of a module is out of sight, and could ask for its importer's path. */
  public Binding binding() {
    return usesModules() || names.getAssemblerSourcesCount() > 0
        ? Binding.to(Binding.Place.PATHS)
        : Binding.NONE;
  }

  /** A BMI holds the position of every line, which the preprocessed key forgets. */
  public boolean allowsPreprocessedKey() {
    return names.getProvidedModule().isEmpty();
  }

  /** Whether an output holds the time, as the BMI does that a compiler writes unasked. */
  public boolean isReproducible() {
    return moduleInterface.isEmpty();
  }

  /** Whether the observations of files can tell that they are still the same. */
  public boolean lasts() {
    return !names.getDate();
  }

  /** For after the compile, which may have run past midnight. */
  public Optional<String> findChange(Runner runner) {
    return names.getDate() && !unit.toolchain().today(unit.call(), runner).equals(date)
        ? Optional.of("the date")
        : Optional.empty();
  }

  /** For explanations. */
  public List<UnitSnapshot.OtherInput> describe() {
    return shown;
  }
}
