package dev.once.agent.output;

import dev.once.agent.inputs.FileView;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.invocation.Option;
import dev.once.agent.invocation.Stage;
import dev.once.agent.launcher.Placement;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Unit;
import dev.once.proto.v1.Role;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Works out which files a compile writes, by the rules of its driver. */
public final class Destinations {
  private final Invocation invocation;
  private final boolean clang;
  private final int version;
  private final Map<Role, Destination> destinations = new EnumMap<>(Role.class);

  private Destinations(Unit unit) {
    invocation = unit.invocation();
    clang = unit.toolchain().isClang();
    version = unit.toolchain().majorVersion();
  }

  public static Map<Role, Destination> of(Unit unit) {
    Destinations plan = new Destinations(unit);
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
                      case PRECOMPILED_HEADER ->
                          invocation.source() + (clang && version >= 16 ? ".pch" : ".gch");
                    });
    boolean object = invocation.stage() == Stage.OBJECT;
    if (object || invocation.stage() == Stage.PRECOMPILED_HEADER || !path.equals("-")) {
      add(
          Role.ROLE_PRIMARY,
          path,
          clang ? Placement.REPLACE : object ? Placement.REPLACE_UNLESS_EMPTY : Placement.OVERWRITE,
          true);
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
      // Clang names it after the output only under "-c -o", and otherwise by rules that vary.
      if (clang
          && (invocation.stage() == Stage.ASSEMBLY
              || (invocation.output().isEmpty() && invocation.has(Effect.COMPILATION_DIRECTORY)))) {
        throw new Bypass(
            Reason.UNSUPPORTED_OUTPUT, "a .dwo file that is not named after an object");
      }
      add(
          Role.ROLE_SPLIT_DWARF,
          beside(".dwo"),
          clang ? Placement.OVERWRITE : Placement.REPLACE_UNLESS_EMPTY,
          false);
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
          !clang && !invocation.language().isAssembly());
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
