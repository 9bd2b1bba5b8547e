package dev.once.agent.family;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.PchStop;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.ScanRule;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * One compile, with the files as it sees them.
 *
 * @param forcedIncludes the files that are read before the source, in order
 */
public record Unit(
    Call call,
    Invocation invocation,
    Variables variables,
    Toolchain toolchain,
    List<String> forcedIncludes,
    FileView files) {

  /** Asks the driver what the call's compiler is, and what it makes of the options. */
  public static Unit of(
      Driver driver, Call call, Invocation invocation, FileView files, Runner runner) {
    Toolchain toolchain = driver.resolve(call, invocation, files, runner);
    return new Unit(
        call,
        invocation.withImplied(toolchain.effectsOn(invocation)),
        driver.variables(),
        toolchain,
        toolchain.family().explicitPchs().forcedIncludes(invocation, files),
        files);
  }

  public Unit withFiles(FileView other) {
    return new Unit(call, invocation, variables, toolchain, forcedIncludes, other);
  }

  public Family family() {
    return toolchain.family();
  }

  /**
   * Those of its toolchain's unlisted variables that are keyed. A name of one word, such as
   * VERSION, is in any large program by chance, so for that the toolchain's fresh answers have to
   * do.
   */
  public List<String> unlistedVariables() {
    return toolchain.unlistedVariables(call.environment()).stream()
        .filter(assignment -> assignment.substring(0, assignment.indexOf('=')).contains("_"))
        .toList();
  }

  public Set<ScanRule> scanRules() {
    return family().scanRules(this);
  }

  /** Those that options and variables add to the search for headers. */
  public List<String> searchDirectories() {
    List<String> directories = new ArrayList<>(invocation.values(Effect.SEARCH));
    for (String variable : variables.search()) {
      call.environment()
          .nonEmpty(variable)
          .ifPresent(list -> directories.addAll(List.of(list.split(":", -1))));
    }
    return directories;
  }

  /** Those that options bring in, such as a sanitizer's list, which a depfile names too. */
  public List<FileStatus.Identity> filesOfOptions() {
    return Stream.concat(
            invocation.values(Effect.READS_FILE).stream(), toolchain.ownInputs().stream())
        .map(path -> files.identity(path).identity())
        .toList();
  }

  public Optional<PchStop> pchStop() {
    return family().explicitPchs().stopOf(invocation, files);
  }

  public ScanInput forScan(Runner runner) {
    return new ScanInput(
        invocation,
        files,
        forcedIncludes,
        family().explicitPchs()::sourceOf,
        pchStop(),
        toolchain.preprocessor(this, runner));
  }

  public PreprocessorRun preprocess(PreprocessorRun.Kind kind, Runner runner) {
    return toolchain.preprocess(this, kind, runner);
  }

  /** The build's own PCHs that it may load: those that options name, and those that were met. */
  public Optional<PchUse> identifyPchs(List<Closure.Precompiled> met) {
    Optional<PchUse> use = family().explicitPchs().identify(this, met);
    Stage stage = invocation.stage();
    if (use.isPresent() && (stage == Stage.PRECOMPILED_HEADER || stage == Stage.PREPROCESSED)) {
      throw new Bypass(
          Reason.PRECOMPILED_HEADER,
          "one that is met while making another, or under -E",
          Remedy.WITHOUT_PCH);
    }
    return use;
  }
}
