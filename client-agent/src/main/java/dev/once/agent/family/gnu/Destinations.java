package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.Placement;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Unit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.Role;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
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
      Placement object,
      Placement text,
      Placement splitDwarf,
      boolean alwaysReportsStack) {}

  private final Invocation invocation;
  private final Rules rules;
  private final Map<Role, Destination> destinations = new EnumMap<>(Role.class);

  private Destinations(Invocation invocation, Rules rules) {
    this.invocation = invocation;
    this.rules = rules;
  }

  public static Map<Role, Destination> of(Unit unit, Rules rules) {
    Destinations plan = new Destinations(unit.invocation(), rules);
    plan.addPrimary();
    plan.addDepfile();
    plan.addSideOutputs();
    plan.refuseCollisions(unit.files());
    plan.destinations.put(Role.ROLE_STDOUT, new Destination("", Placement.STDOUT, false));
    plan.destinations.put(Role.ROLE_STDERR, new Destination("", Placement.STDERR, false));
    return plan.destinations;
  }

  private void addPrimary() {
    boolean bitcode = invocation.words().contains("-emit-llvm");
    String path =
        invocation
            .output()
            .orElseGet(
                () ->
                    switch (invocation.stage()) {
                      case PREPROCESSED -> "-";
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
    List<Option> requests = invocation.all(Effect.DEPFILE);
    if (requests.isEmpty()) {
      return;
    }
    List<String> paths = invocation.values(Effect.DEPFILE_PATH);
    boolean pastDriver = requests.stream().anyMatch(option -> option.has(Effect.PAST_DRIVER));
    if (pastDriver && (requests.size() > 1 || paths.size() > 1)) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, "a depfile asked for both with and without -Wp");
    }
    String path = paths.isEmpty() ? beside(".d") : paths.get(paths.size() - 1);
    add(Role.ROLE_DEPFILE, path, Placement.OVERWRITE, invocation.language().needsPreprocessing());
  }

  private void addSideOutputs() {
    invocation
        .last(Effect.DIAGNOSTICS_FILE)
        .ifPresent(
            option ->
                add(Role.ROLE_SERIALIZED_DIAGNOSTICS, option.value(), Placement.OVERWRITE, true));
    if (invocation.stage() == Stage.PREPROCESSED) {
      return;
    }
    // Whether these appear depends on the code, the language and later options that turn them off.
    if (invocation.has(Effect.SPLIT_DWARF)) {
      add(Role.ROLE_SPLIT_DWARF, beside(".dwo"), rules.splitDwarf(), false);
    }
    if (invocation.has(Effect.COVERAGE_NOTES)) {
      add(
          Role.ROLE_COVERAGE_NOTES,
          beside(".gcno"),
          Placement.OVERWRITE,
          !invocation.language().isAssembly());
    }
    if (invocation.has(Effect.STACK_USAGE)) {
      add(
          Role.ROLE_STACK_USAGE,
          beside(".su"),
          Placement.OVERWRITE,
          rules.alwaysReportsStack() && !invocation.language().isAssembly());
    }
  }

  /** The name that the driver derives from the output's, or failing that from the source's. */
  private String beside(String extension) {
    String model = invocation.output().orElse(PathNames.baseName(invocation.source()));
    if (model.equals("-") || PathNames.baseName(model).lastIndexOf('.') == 0) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "a " + extension + " file named after " + model);
    }
    return PathNames.withExtension(model, extension);
  }

  private void add(Role role, String path, Placement placement, boolean required) {
    if (path.isEmpty()
        || path.equals("-")
        || path.endsWith("/")
        || (path.startsWith("/dev/") && !path.startsWith("/dev/shm/"))
        || path.startsWith("/proc/")) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, path);
    }
    destinations.put(role, new Destination(path, placement, required));
  }

  /** Output names are not keyed, so a hit must not go where the compiler would refuse to write. */
  private void refuseCollisions(FileView files) {
    FileStatus.Identity source = files.identity(invocation.source()).identity();
    Set<String> taken = new HashSet<>();
    for (Destination destination : destinations.values()) {
      String path = files.absolute(destination.path());
      if (!taken.add(PathNames.tidy(path)) || FileStatus.of(path).identity().equals(source)) {
        throw new Bypass(
            Reason.UNSUPPORTED_OUTPUT, destination.path() + " is the source or another output");
      }
    }
  }
}
