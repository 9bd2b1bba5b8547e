package dev.once.agent.compile;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.Lookups;
import dev.once.agent.call.launcher.Compile;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * What a compile is made to tell of the files that it reads, and the check of that against its
 * keys.
 */
final class Witnesses {
  private static final Pattern NAMED_SOURCE = Pattern.compile("\\.file\\s+\"([^\"]+)\"");

  private final Job job;
  private final Plan plan;
  private final Unit unit;
  private final Evidence evidence;
  private final boolean mayAddOptions;

  Witnesses(Job job, Plan plan, Evidence evidence) {
    this.job = job;
    this.plan = plan;
    this.evidence = evidence;
    unit = plan.unit();
    mayAddOptions = mayAddOptions(job, plan) && evidence.hidden().getOffloadingFilesCount() == 0;
  }

  /** Whether nothing can show them, in the result or to another program. */
  private static boolean mayAddOptions(Job job, Plan plan) {
    return plan.keys().allowsPreprocessed()
        && !plan.unit().family().needsPreview(plan.unit())
        && job.settings().get(Setting.PREFIX_COMMAND).isEmpty();
  }

  static List<String> optionsToListAssembled(Job job, Plan plan) {
    return mayAddOptions(job, plan) && plan.unit().invocation().stage() == Stage.OBJECT
        ? plan.unit().toolchain().optionsToListAssembled()
        : List.of();
  }

  /** Runs the caller's compile with these arguments. The fallback is that of {@link Compile}. */
  RunResult run(List<String> arguments, List<String> fallback) {
    boolean merged = plan.written().adaptations().mergesStreams(unit.call().terminal());
    if (needsTracer()) {
      if (!job.settings().get(Setting.PREFIX_COMMAND).isEmpty()) {
        throw new Bypass(Reason.ASSEMBLER_INPUT, "assembler macros, behind prefix_command");
      }
      return job.launcher().watch(unit.call().withArguments(arguments), "", merged);
    }
    boolean lists =
        mayAddOptions
            && hasComparableList()
            && Effect.DEPFILE_OPTIONS.stream().noneMatch(unit.invocation()::has);
    return job.launcher()
        .compile(
            new Compile(
                arguments,
                lists ? unit.toolchain().optionsToListFiles(unit.invocation()) : List.of(),
                mayAddOptions ? optionsToListAssembled(job, plan) : List.of(),
                merged,
                fallback));
  }

  /** PCHs and modules add names of their own to a depfile, and are checked in other ways. */
  private boolean hasComparableList() {
    return unit.invocation().language().needsPreprocessing()
        && !OtherInputs.usesModules(evidence.hidden())
        && evidence.scan().flatMap(Scan::pch).isEmpty()
        && unit.pchStop().isEmpty();
  }

  private boolean assembles() {
    return unit.invocation().stage() == Stage.OBJECT || unit.invocation().stage() == Stage.ASSEMBLY;
  }

  private boolean needsTracer() {
    return assembles()
        && !(mayAddOptions && !optionsToListAssembled(job, plan).isEmpty())
        && !evidence.hasPlainAssembly().getAsBoolean();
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
    Set<FileStatus.Identity> keyed = unit.files().filesObserved();
    Set<String> previewed =
        Set.copyOf(
            latest.preview().flatMap(Preview::depfile).map(Depfile::paths).orElse(List.of()));
    for (String path :
        latest.preview().isPresent()
            ? listed.map(Depfile::paths).orElse(List.of())
            : List.<String>of()) {
      if (!previewed.contains(path) && !keyed.contains(statusOf(path).identity())) {
        throw new IOException("only the compile read " + path);
      }
    }
    if (isSilentOnAssembly(run) && !latest.hasPlainAssembly().getAsBoolean()) {
      throw new IOException("its assembler has not said what it read");
    }
    for (String path : needsTracer() ? readUnderTracer(run) : readByAssembler(run)) {
      FileStatus file = statusOf(path);
      if (file.exists() && !file.isDirectory() && !keyed.contains(file.identity())) {
        throw new IOException("its assembler read " + path + ", which the code does not name");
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
        .preview()
        .filter(unused -> unit.invocation().language().isAssembly())
        .ifPresent(
            preview ->
                NAMED_SOURCE
                    .matcher(preview.text().code())
                    .results()
                    .forEach(name -> unopened.add(name.group(1))));
    return Depfile.parse(RawText.of(run.assemblerListing()))
        .orElseThrow(() -> new IOException("its assembler's list of files is malformed"))
        .paths()
        .stream()
        .filter(path -> !unopened.contains(path))
        .toList();
  }

  private List<String> readUnderTracer(RunResult run) throws IOException {
    return Lookups.parse(run.listing())
        .orElseThrow(() -> new IOException("it could not be traced"))
        .of(Lookups.Kind.READ)
        .stream()
        .filter(path -> !path.matches("/(proc|sys|dev|etc)/.*|.*\\.so.*|/usr/(lib|share)/locale.*"))
        .toList();
  }
}
