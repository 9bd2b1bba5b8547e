package dev.once.agent.compile;

import com.google.common.collect.Sets;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.key.TextAudit;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.launcher.Runner;
import dev.once.agent.os.RawText;
import dev.once.agent.output.Depfile;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.PreprocessedText;
import dev.once.agent.scan.Unit;
import dev.once.agent.toolchain.WrapperCheck;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A run of the compiler's own preprocessor over a unit, out of the caller's sight. */
final class Preprocessing {
  /** The list of files follows the text, so this also shows that the text is whole. */
  private static final String DEPFILE_TARGET = "once-depfile-target";

  private static final List<String> LISTING_FILES = List.of("-MF", "-", "-MT", DEPFILE_TARGET);

  private final List<String> command;
  private final RunResult result;
  private final PreprocessedText text;
  private final Optional<Depfile> depfile;

  private Preprocessing(
      List<String> command, RunResult result, byte[] text, Optional<Depfile> depfile) {
    this.command = command;
    this.result = result;
    this.text = new PreprocessedText(text);
    this.depfile = depfile;
  }

  /** Like {@link #plain}, but lists files as the caller asks, which a PCH would get wrong. */
  static Preprocessing withDepfile(Unit unit, Runner runner) {
    List<String> options = new ArrayList<>(List.of("-E"));
    unit.invocation()
        .all(Effect.DEPFILE)
        .forEach(option -> options.add(option.name().replace("-Wp,", "")));
    unit.invocation().all(Effect.DEPFILE_STYLE).forEach(option -> options.addAll(option.words()));
    return run(unit, runner, command(unit, options));
  }

  /**
   * For a unit that GCC may give a PCH. Loading one resets the time macros, so markers would not
   * show; GCC's own warning does, once it is the only one and is on for system headers too.
   */
  static Preprocessing loadingPch(Unit unit, Runner runner) {
    return runWarningOfTime(unit, runner, Set.of(), List.of("-E", "-fpch-preprocess"));
  }

  /**
   * For a unit whose code GCC's {@code -E} may not show. The text is the assembly from a real
   * compile, and the files are those that it read.
   */
  static Preprocessing compiled(Unit unit, Runner runner) {
    // GCC closes its output before it lists the files, so the two cannot both be "-".
    return runWarningOfTime(
        unit, runner, Effect.WRITES_BESIDE, List.of("-S", "-o", "/dev/stdout", "-fno-lto", "-g0"));
  }

  private static Preprocessing runWarningOfTime(
      Unit unit, Runner runner, Set<Effect> dropped, List<String> options) {
    List<String> command =
        unit.invocation().commandForOtherOutput(Sets.union(dropped, Set.of(Effect.WARNING_POLICY)));
    command.addAll(options);
    command.addAll(List.of("-MD", "-Wdate-time", "-Wsystem-headers", "-fmessage-length=0"));
    command.add(unit.invocation().source());
    Preprocessing preprocessing = run(unit, runner, command);
    if (RawText.of(preprocessing.diagnostics()).contains("prevent reproducible builds")) {
      throw new Bypass(Reason.TIME, "a time macro beside a precompiled header or a target pragma");
    }
    return preprocessing;
  }

  /** For a unit that was scanned. Input that needs no preprocessing stands for its own text. */
  static Preprocessing plain(Unit unit, Runner runner) {
    if (!unit.invocation().language().needsPreprocessing()) {
      byte[] text = unit.files().file(unit.invocation().source()).read();
      return new Preprocessing(
          List.of(), new RunResult(0, 0, true, text, new byte[0]), text, Optional.empty());
    }
    return run(unit, runner, command(unit, List.of("-E", "-MD")));
  }

  /** For a unit that was not: also shows a precompiled header. */
  static Preprocessing thorough(Unit unit, Runner runner) {
    return unit.toolchain().isClang()
        ? plain(unit, runner)
        : run(unit, runner, command(unit, List.of("-E", "-MD", "-fpch-preprocess")));
  }

  /** The files that the real front end reads. This costs most of a compile. */
  static List<String> filesReadWhenCompiled(Unit unit, Runner runner) {
    return run(
            unit,
            runner,
            command(unit, Effect.WRITES_BESIDE, List.of("-fsyntax-only", "-w", "-MD")))
        .filesRead();
  }

  private static List<String> command(Unit unit, List<String> options) {
    return command(unit, Set.of(), options);
  }

  private static List<String> command(Unit unit, Set<Effect> dropped, List<String> options) {
    Invocation invocation = unit.invocation();
    List<String> command = invocation.commandForOtherOutput(dropped);
    command.addAll(options);
    command.addAll(TextAudit.timeMarkers(invocation));
    if (unit.toolchain().isClang()) {
      command.add("-Qunused-arguments");
    } else if (invocation.has(Effect.DEBUG_MACROS)) {
      // At a higher level GCC prints every definition, those of the time markers too.
      command.add("-g2");
    }
    command.add(invocation.source());
    return command;
  }

  private static Preprocessing run(Unit unit, Runner runner, List<String> command) {
    command.addAll(LISTING_FILES);
    RunResult result = runner.ask(unit.call().program(), command, List.of("LC_ALL=C"), "");
    if (!result.succeeded()) {
      throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
    }
    if (!result.isComplete()) {
      throw new Bypass(Reason.TOO_LARGE, "the preprocessed text");
    }
    String output = RawText.of(result.stdout());
    int start = output.lastIndexOf(DEPFILE_TARGET + ":");
    if (start < 0 || !output.endsWith("\n")) {
      throw new Bypass(
          Reason.UNKNOWN_COMPILER, unit.call().program() + " cut its preprocessed text short");
    }
    return new Preprocessing(
        command,
        result,
        Arrays.copyOf(result.stdout(), start),
        Depfile.parse(output.substring(start)));
  }

  /**
   * Throws {@link Bypass} if a wrapper gave this run other macros or directories than the compile.
   */
  void requireLikeTheCompile(Unit unit, Runner runner) {
    if (unit.toolchain().isWrapped()
        && !WrapperCheck.treatsAlike(
            unit.toolchain(),
            command,
            TextAudit.timeMarkers(unit.invocation()),
            unit.call(),
            runner)) {
      throw new Bypass(
          Reason.UNKNOWN_COMPILER, unit.call().program() + " passes other options with -E");
    }
  }

  List<String> filesRead() {
    return depfile
        .orElseThrow(
            () -> new Bypass(Reason.UNSUPPORTED_INPUT, "a file's name that a depfile cannot hold"))
        .paths();
  }

  PreprocessedText text() {
    return text;
  }

  long millis() {
    return result.millis();
  }

  Optional<Depfile> depfile() {
    return depfile;
  }

  byte[] diagnostics() {
    return result.stderr();
  }

  boolean isSilent() {
    return result.stderr().length == 0;
  }

  boolean isSameAs(Preprocessing other) {
    return Arrays.equals(result.stdout(), other.result.stdout())
        && Arrays.equals(result.stderr(), other.result.stderr());
  }
}
