package dev.once.agent.family.clang;

import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.RelativeForm;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Clang with relative paths. Its PCHs and BMIs name their files from {@code $PWD} all the same. */
record ClangRelativeForm(ClangPchs pchs) implements RelativeForm {
  @Override
  public Optional<String> obstacle(Unit unit) {
    Invocation invocation = unit.invocation();
    int needed = invocation.has(Effect.COVERAGE_MAP) ? 13 : 10;
    if (unit.toolchain().majorVersion() < needed) {
      return Optional.of("Clang has the options for that only from version " + needed);
    }
    boolean makesPch = invocation.stage() == Stage.PRECOMPILED_HEADER;
    boolean precompiles =
        makesPch
            || makesInterface(invocation)
            || invocation.has(Effect.USES_PCH)
            || invocation.has(Effect.FINDS_MODULES);
    if (precompiles
        && (invocation.has(Effect.COVERAGE_MAP) || invocation.has(Effect.COVERAGE_NOTES))) {
      return Optional.of(
          "Clang's coverage data names the files of a PCH or a module by absolute paths");
    }
    if (invocation.has(Effect.USES_PCH) && invocation.has(Effect.MICROSOFT_RULES)) {
      return Optional.of("a PCH in Microsoft's form records the command that made it");
    }
    // A compile elsewhere looks above the PCH for the directory that it was made in.
    String output =
        PathNames.tidy(unit.files().absolute(invocation.output().orElse(invocation.source())));
    return makesPch
            && !RawFiles.realPath(PathNames.parent(output))
                .filter(path -> PathNames.isWithin(path, unit.call().directory()))
                .isPresent()
        ? Optional.of(PCH_OUTSIDE)
        : Optional.empty();
  }

  private static boolean makesInterface(Invocation invocation) {
    return invocation.language() == Language.CXX_MODULE
        || invocation.stage() == Stage.MODULE_INTERFACE;
  }

  /** gdb takes it for a part of the source's name. */
  @Override
  public String directoryOfSources() {
    return ".";
  }

  @Override
  public List<String> options(Unit unit, Directory directory) {
    Invocation invocation = unit.invocation();
    List<String> options =
        new ArrayList<>(List.of("-fdebug-compilation-dir=" + directory.inDebugInfo()));
    if (invocation.has(Effect.COVERAGE_MAP)) {
      options.add("-fcoverage-compilation-dir=" + directory.inCoverage());
    }
    // An importer in another directory would not find them.
    if (makesInterface(invocation)) {
      options.addAll(List.of("-Xclang", "-fmodules-embed-all-files"));
    }
    return options;
  }

  /** Recent versions put {@code $PWD} before its path, and then drop ".." by the spelling alone. */
  @Override
  public boolean mustNotClimb(Option option, Unit unit) {
    return option.has(Effect.USES_PCH)
        || (option.has(Effect.FORCED_INCLUDE)
            && !option.has(Effect.PAST_DRIVER)
            && ClangPchs.find(unit.invocation(), unit.files()).isPresent());
  }

  /**
   * The header is then compiled afresh. The driver loads no PCH for an option that it only passes
   * on.
   */
  @Override
  public Map<String, List<String>> withoutForeignPch(Unit unit) {
    Invocation invocation = unit.invocation();
    return pchs.sourceOfForeign(unit)
        .map(
            source ->
                invocation
                    .last(Effect.USES_PCH)
                    .map(
                        pch ->
                            Map.of(
                                "-include-pch", List.of("-include"), pch.value(), List.of(source)))
                    .orElse(Map.of("-include", List.of("-Xclang", "-include", "-Xclang"))))
        .orElse(Map.of());
  }
}
