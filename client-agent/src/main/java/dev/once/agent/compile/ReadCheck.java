package dev.once.agent.compile;

import com.google.common.base.Suppliers;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.Trace;
import dev.once.agent.call.launcher.Compile;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.HiddenInputDigests;
import dev.once.agent.key.TracedRun;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * What a compile is made to tell of the files that it reads, and the check of that against its
 * keys.
 */
final class ReadCheck {
  private static final Pattern NAMED_SOURCE = Pattern.compile("\\.file\\s+\"([^\"]+)\"");

  /** What these do to diagnostics is keyed through the variables that choose them. */
  private static final Pattern OF_THE_LOCALE = Pattern.compile(".*/(locale|gconv|terminfo)/.*");

  private final Job job;
  private final Plan plan;
  private final Unit unit;
  private final Evidence evidence;
  private final boolean mayAddOptions;
  private final Supplier<Optional<String>> reasonToTrace =
      Suppliers.memoize(this::findReasonToTrace);

  ReadCheck(Job job, Plan plan, Evidence evidence) {
    this.job = job;
    this.plan = plan;
    this.evidence = evidence;
    unit = plan.unit();
    mayAddOptions = mayAddOptions(job, plan) && evidence.hidden().getOffloadingFilesCount() == 0;
  }

  /** Whether nothing can show them, in the result or to another program. */
  private static boolean mayAddOptions(Job job, Plan plan) {
    return plan.keys().allowsCodeKey()
        && !plan.unit().family().needsPreprocessorRun(plan.unit())
        && !plan.unit().invocation().has(Effect.ENDS_OPTIONS)
        && !job.hasPrefix();
  }

  static List<String> optionsToListAssembled(Job job, Plan plan) {
    return mayAddOptions(job, plan) && plan.unit().invocation().stage() == Stage.OBJECT
        ? plan.unit().toolchain().optionsToListAssembled()
        : List.of();
  }

  RunResult run(List<String> arguments, boolean merged, List<String> fallback) {
    if (needsTracer()) {
      job.requireNoPrefix(reasonToTrace.get().orElseThrow());
      return job.launcher.trace(unit.call().withArguments(arguments), "", merged);
    }
    return job.launcher.compile(
        new Compile(
            arguments,
            addsList() ? unit.toolchain().optionsToListFiles(unit.invocation()) : List.of(),
            mayAddOptions ? optionsToListAssembled(job, plan) : List.of(),
            merged,
            fallback));
  }

  /** PCHs and modules add names of their own to a depfile, and are checked in other ways. */
  private boolean hasComparableList() {
    return unit.invocation().language().needsPreprocessing()
        && !HiddenInputDigests.usesModules(evidence.hidden())
        && evidence.scan().flatMap(Scan::pch).isEmpty()
        && unit.pchStop().isEmpty();
  }

  private boolean assembles() {
    return unit.invocation().stage() == Stage.OBJECT || unit.invocation().stage() == Stage.ASSEMBLY;
  }

  private boolean addsList() {
    return mayAddOptions
        && hasComparableList()
        && Effect.DEPFILE_OPTIONS.stream().noneMatch(unit.invocation()::has);
  }

  private boolean needsTracer() {
    return reasonToTrace.get().isPresent();
  }

  /** What may have the compile read or write files that nothing else would tell of. */
  private Optional<String> findReasonToTrace() {
    if (!unit.unlistedVariables().isEmpty()) {
      return Optional.of(
          "a compile with the variable " + unit.unlistedVariables().get(0).split("=", 2)[0]);
    }
    if (evidence.scan().isEmpty()
        && !addsList()
        && !plan.destinations().containsKey(Role.ROLE_DEPFILE)
        && !job.hasPrefix()) {
      return Optional.of("a compile with no scan and no depfile");
    }
    boolean listed = mayAddOptions && !optionsToListAssembled(job, plan).isEmpty();
    return assembles() && !listed && !evidence.hasPlainAssembly()
        ? Optional.of("a compile with assembler macros")
        : Optional.empty();
  }

  /** The depfile that the compile has written, for Once or for the caller. */
  Optional<Depfile> listOf(RunResult run) {
    return hasComparableList()
        ? Depfile.parse(RawText.of(run.listing())).or(plan::writtenDepfile)
        : Optional.empty();
  }

  /** Whether the compile has left it open what its assembler read. */
  boolean isSilentOnAssembly(RunResult run) {
    return assembles() && run.assemblerListing().length == 0 && !needsTracer();
  }

  /**
   * Throws if the compile has read a file that no key covers. The evidence may have grown since it
   * ran.
   */
  void requireKeyed(RunResult run, Optional<Depfile> listed, Evidence latest) throws IOException {
    Supplier<Set<FileStatus.Identity>> keyed = Suppliers.memoize(unit.files()::filesObserved);
    Set<String> preprocessed =
        Set.copyOf(
            latest.run().flatMap(PreprocessorRun::depfile).map(Depfile::paths).orElse(List.of()));
    for (String path :
        latest.run().isPresent()
            ? listed.map(Depfile::paths).orElse(List.of())
            : List.<String>of()) {
      if (!preprocessed.contains(path) && !keyed.get().contains(statusOf(path).identity())) {
        throw new IOException("only the compile read " + path);
      }
    }
    if (isSilentOnAssembly(run) && !latest.hasPlainAssembly()) {
      throw new IOException("its assembler has not said what it read");
    }
    for (String path : needsTracer() ? readUnderTracer(run) : readByAssembler(run)) {
      FileStatus file = statusOf(path);
      if (file.exists() && !file.isDirectory() && !keyed.get().contains(file.identity())) {
        throw new IOException("it read " + path + ", which the code does not name");
      }
    }
  }

  private FileStatus statusOf(String path) {
    return FileStatus.of(unit.files().absolute(path));
  }

  /** GNU as also lists the name that {@code .file} gives, which it never opens. */
  private List<String> readByAssembler(RunResult run) throws IOException {
    if (run.assemblerListing().length == 0) {
      return List.of();
    }
    Set<String> unopened = new HashSet<>(Set.of(PathNames.baseName(unit.invocation().source())));
    evidence
        .scan()
        .ifPresent(
            scan ->
                scan.closure().lineFiles().forEach(name -> unopened.add(PathNames.baseName(name))));
    evidence
        .run()
        .filter(unused -> unit.invocation().language().isAssembly())
        .ifPresent(
            preprocessed ->
                NAMED_SOURCE
                    .matcher(preprocessed.text().code())
                    .results()
                    .forEach(name -> unopened.add(name.group(1))));
    return Depfile.parse(RawText.of(run.assemblerListing()))
        .orElseThrow(() -> new IOException("its assembler's list of files is malformed"))
        .paths()
        .stream()
        .filter(path -> !unopened.contains(path))
        .toList();
  }

  /** Also throws if it has written a file that is no output. */
  private List<String> readUnderTracer(RunResult run) throws IOException {
    Trace trace =
        Trace.parse(run.listing())
            .orElseThrow(
                () ->
                    new IOException(
                        reasonToTrace.get().orElseThrow() + " must be traced, and could not be"));
    TracedRun traced = new TracedRun(trace, plan.outputPaths(), unit.call().environment(), false);
    for (String assignment : unit.unlistedVariables()) {
      String[] variable = assignment.split("=", 2);
      if (!variable[1].isEmpty()
          && traced
              .paths(Trace.Kind.ABSENT)
              .anyMatch(
                  path ->
                      path.equals(unit.files().absolute(variable[1]))
                          && unit.files().observations().stream()
                              .noneMatch(seen -> seen.path().equals(path)))) {
        throw new IOException("it looked for the file that " + variable[0] + " names");
      }
    }
    return traced.paths(Trace.Kind.READ).filter(OF_THE_LOCALE.asMatchPredicate().negate()).toList();
  }
}
