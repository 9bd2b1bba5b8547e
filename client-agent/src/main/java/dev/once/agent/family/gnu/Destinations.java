package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Unit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.Role;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Works out which files a compile writes, by the rules of its driver. */
public final class Destinations {
  /**
   * Where drivers differ.
   *
   * @param pchExtension follows the header's name, if the PCH is given none
   * @param object how an object file is written
   * @param text how any other main output is written
   * @param splitDwarf how a .dwo file is written
   * @param alwaysReportsStack whether a .su file is written even if there is no function
   */
  public record Rules(
      String pchExtension,
      WriteMode object,
      WriteMode text,
      WriteMode splitDwarf,
      boolean alwaysReportsStack) {}

  private static final String NOWHERE = "/dev/null";

  private static final Set<Effect> NAME_OUTPUTS =
      Set.of(Effect.OUTPUT, Effect.DEPFILE_PATH, Effect.DIAGNOSTICS_FILE);

  private final Invocation invocation;
  private final Rules rules;
  private final Map<Role, Destination> destinations = new EnumMap<>(Role.class);

  private Destinations(Invocation invocation, Rules rules) {
    this.invocation = invocation;
    this.rules = rules;
  }

  /** The family names the outputs that only it has. */
  public static Map<Role, Destination> of(Unit unit, Rules rules, Map<Role, Destination> own) {
    Destinations plan = new Destinations(unit.invocation(), rules);
    plan.addPrimary();
    plan.addDepfile();
    plan.addSideOutputs();
    own.forEach(
        (role, file) ->
            plan.destinations.put(role, file(file.path(), file.writeMode(), file.required())));
    plan.refuseCollisions(unit.files());
    plan.destinations.put(Role.ROLE_STDOUT, new Destination("", WriteMode.STDOUT, false));
    plan.destinations.put(Role.ROLE_STDERR, new Destination("", WriteMode.STDERR, false));
    return plan.destinations;
  }

  /**
   * The option, after a note if it sends an output to /dev/null. The result then lacks that output,
   * and the names of outputs are not keyed, so the note has to be.
   */
  static List<Option> notingDiscard(Option option) {
    return isDiscarded(option.value()) && option.hasAny(NAME_OUTPUTS)
        ? List.of(new Option("to ", NOWHERE, List.of(), Set.of(Effect.DISCARDS_OUTPUT)), option)
        : List.of(option);
  }

  public static boolean isDiscarded(String path) {
    return path.equals(NOWHERE);
  }

  private void addPrimary() {
    if (invocation.stage() == Stage.SYNTAX) {
      return;
    }

    // Clang's analyser writes a report in place of the object, unless it is told only to print.
    if (invocation.lastValue("--analyze").isPresent() && invocation.stage() != Stage.PREPROCESSED) {
      String report = invocation.output().orElseGet(() -> beside(".plist"));
      add(Role.ROLE_PRIMARY, report, WriteMode.OVERWRITE, false);
      return;
    }
    boolean bitcode = invocation.words().contains("-emit-llvm");
    String path =
        invocation
            .output()
            .orElseGet(
                () ->
                    switch (invocation.stage()) {
                      case PREPROCESSED, SYNTAX -> "-";
                      case MODULE_INTERFACE -> beside(".pcm");
                      case ASSEMBLY -> beside(bitcode ? ".ll" : ".s");
                      case OBJECT -> beside(bitcode ? ".bc" : ".o");
                      case PRECOMPILED_HEADER -> invocation.source() + rules.pchExtension();
                    });
    boolean object = invocation.stage() == Stage.OBJECT;
    if (object || invocation.stage() == Stage.PRECOMPILED_HEADER || !path.equals("-")) {
      add(Role.ROLE_PRIMARY, path, object ? rules.object() : rules.text(), true);
    }
  }

  private void addDepfile() {
    if (!invocation.has(Effect.DEPFILE)) {
      return;
    }
    Optional<Option> last = invocation.last(Effect.DEPFILE_PATH);
    // Clang takes the last name, and GCC the last that -Wp passes on.
    if (last.filter(option -> !option.has(Effect.PAST_DRIVER)).isPresent()
        && invocation.all(Effect.DEPFILE_PATH).stream()
            .anyMatch(option -> option.has(Effect.PAST_DRIVER))) {
      throw new Bypass(
          Reason.UNSUPPORTED_OPTION,
          "a depfile named by -Wp and then by -MF",
          Remedy.NAME_OUTPUT_ONCE);
    }
    String path = last.map(Option::value).orElseGet(() -> beside(".d"));
    add(Role.ROLE_DEPFILE, path, WriteMode.OVERWRITE, invocation.language().needsPreprocessing());
  }

  private void addSideOutputs() {
    invocation
        .last(Effect.DIAGNOSTICS_FILE)
        .ifPresent(
            option ->
                add(Role.ROLE_SERIALIZED_DIAGNOSTICS, option.value(), WriteMode.OVERWRITE, true));
    if (invocation.stage() == Stage.PREPROCESSED) {
      return;
    }
    if (invocation.stage() == Stage.SYNTAX
        && Effect.WRITES_BESIDE.stream().anyMatch(invocation::has)) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "a file that is named after no object");
    }
    invocation.values(Effect.LISTING).stream()
        .filter(letters -> letters.contains("="))
        .reduce((earlier, later) -> later)
        .ifPresent(
            letters ->
                add(
                    Role.ROLE_LISTING,
                    letters.substring(letters.indexOf('=') + 1),
                    WriteMode.OVERWRITE,
                    false));
    // Whether these appear depends on the code, the language and later options that turn them off.
    if (invocation.has(Effect.SPLIT_DWARF)) {
      add(Role.ROLE_SPLIT_DWARF, beside(".dwo"), rules.splitDwarf(), false);
    }
    if (invocation.has(Effect.COVERAGE_NOTES)) {
      add(
          Role.ROLE_COVERAGE_NOTES,
          beside(".gcno"),
          WriteMode.OVERWRITE,
          !invocation.language().isAssembly());
    }
    if (invocation.has(Effect.CALL_GRAPH)) {
      add(
          Role.ROLE_CALL_GRAPH,
          beside(".ci"),
          WriteMode.OVERWRITE,
          !invocation.language().isAssembly()
              && invocation.words().stream().noneMatch(word -> word.startsWith("-flto")));
    }
    if (invocation.has(Effect.CLONE_LIST)) {
      add(
          Role.ROLE_CLONE_LIST,
          beside(PathNames.extension(invocation.source()) + ".000i.ipa-clones"),
          WriteMode.OVERWRITE,
          !invocation.language().isAssembly());
    }
    if (invocation.has(Effect.STACK_USAGE)) {
      add(
          Role.ROLE_STACK_USAGE,
          beside(".su"),
          WriteMode.OVERWRITE,
          rules.alwaysReportsStack()
              && !invocation.language().isAssembly()
              && invocation.words().stream().noneMatch(word -> word.startsWith("-flto")));
    }
  }

  private String beside(String extension) {
    return beside(invocation, extension);
  }

  /** The name that the driver derives from the output's, or failing that from the source's. */
  public static String beside(Invocation invocation, String extension) {
    if (invocation.stage() == Stage.SYNTAX && invocation.output().isEmpty()) {
      throw new Bypass(
          Reason.UNSUPPORTED_OUTPUT, "a " + extension + " file that is named after no output");
    }
    String model = invocation.output().orElse(PathNames.baseName(invocation.source()));
    if (model.equals("-") || PathNames.baseName(model).lastIndexOf('.') == 0) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "a " + extension + " file named after " + model);
    }
    return PathNames.withExtension(model, extension);
  }

  private void add(Role role, String path, WriteMode writeMode, boolean required) {
    if (!isDiscarded(path)) {
      destinations.put(role, file(path, writeMode, required));
    }
  }

  /** Throws {@link Bypass} if the path is not that of an ordinary file. */
  public static Destination file(String path, WriteMode writeMode, boolean required) {
    if (path.isEmpty()
        || path.equals("-")
        || path.endsWith("/")
        || (path.startsWith("/dev/") && !path.startsWith("/dev/shm/"))
        || path.startsWith("/proc/")) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, path, Remedy.ORDINARY_OUTPUT);
    }
    return new Destination(path, writeMode, required);
  }

  /** Output names are not keyed, so a hit must not go where the compiler would refuse to write. */
  private void refuseCollisions(FileView files) {
    FileStatus source = files.identity(invocation.source());
    Set<String> taken = new HashSet<>();
    for (Destination destination : destinations.values()) {
      String path = files.absolute(destination.path());
      if (!taken.add(PathNames.tidy(path))
          || (source.exists() && FileStatus.of(path).identity().equals(source.identity()))) {
        throw new Bypass(
            Reason.UNSUPPORTED_OUTPUT, destination.path() + " is the source or another output");
      }
    }
  }
}
