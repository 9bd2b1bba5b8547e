package dev.once.agent.compile;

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
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A run of the compiler's own preprocessor over a unit, out of the caller's sight. */
final class Preprocessing {
  private static final String DEPFILE_TARGET = "once-depfile-target";

  private static final Set<Effect> WRITES_BESIDE =
      EnumSet.of(Effect.COVERAGE_NOTES, Effect.STACK_USAGE, Effect.SPLIT_DWARF);

  private final RunResult result;
  private final PreprocessedText text;

  private final Optional<Depfile> depfile;

  private Preprocessing(RunResult result) {
    this.result = result;
    text = new PreprocessedText(result.stdout());
    depfile = Optional.empty();
  }

  private Preprocessing(RunResult result, String output, int depfileStart) {
    this.result = result;
    text = new PreprocessedText(Arrays.copyOf(result.stdout(), depfileStart));
    depfile = Depfile.parse(output.substring(depfileStart));
  }

  /** Like {@link #plain}, but also gets the depfile, which a compile with a PCH would get wrong. */
  static Preprocessing withDepfile(Unit unit, Runner runner) {
    List<String> options = new ArrayList<>(List.of("-E", "-MF", "-", "-MT", DEPFILE_TARGET));
    unit.invocation()
        .all(Effect.DEPFILE)
        .forEach(option -> options.add(option.name().replace("-Wp,", "")));
    unit.invocation().all(Effect.DEPFILE_STYLE).forEach(option -> options.addAll(option.words()));
    RunResult result = run(unit, runner, Set.of(), options);
    String output = RawText.of(result.stdout());
    int start = output.lastIndexOf(DEPFILE_TARGET + ":");
    return start <= 0 ? plain(unit, runner) : new Preprocessing(result, output, start);
  }

  /**
   * For a unit that GCC may give a PCH. Loading one resets the time macros, so markers would not
   * show; GCC's own warning does, once it is the only one and is on for system headers too.
   */
  static Preprocessing loadingPch(Unit unit, Runner runner) {
    List<String> command = unit.invocation().commandForOtherOutput(Set.of());
    command.removeIf(
        word -> word.matches("-w|--?pedantic.*|--no-warnings|-W(error|fatal-errors|pedantic).*"));
    command.addAll(
        List.of(
            "-E",
            "-fpch-preprocess",
            "-Wdate-time",
            "-Wsystem-headers",
            "-fmessage-length=0",
            unit.invocation().source()));
    RunResult result = ask(unit, runner, command);
    if (RawText.of(result.stderr()).contains("prevent reproducible builds")) {
      throw new Bypass(Reason.TIME, "a time macro in a unit with a precompiled header");
    }
    return new Preprocessing(result);
  }

  /** For a unit that was scanned. Input that needs no preprocessing stands for its own text. */
  static Preprocessing plain(Unit unit, Runner runner) {
    if (!unit.invocation().language().needsPreprocessing()) {
      return new Preprocessing(
          new RunResult(
              0, 0, true, unit.files().file(unit.invocation().source()).read(), new byte[0]));
    }
    return new Preprocessing(run(unit, runner, Set.of(), List.of("-E")));
  }

  /**
   * For a unit that was not: also shows a precompiled header, and what only a depfile would list.
   */
  static Preprocessing thorough(Unit unit, Runner runner) {
    List<String> options = new ArrayList<>(List.of("-E"));
    if (!unit.toolchain().isClang()) {
      options.add("-fpch-preprocess");
    } else if (unit.invocation().has(Effect.DEPFILE)) {
      options.addAll(List.of("-MD", "-MF", "-"));
    }
    return new Preprocessing(run(unit, runner, Set.of(), options));
  }

  /** The files that the real front end reads. This costs most of a compile. */
  static List<String> filesReadWhenCompiled(Unit unit, Runner runner) {
    RunResult result =
        run(unit, runner, WRITES_BESIDE, List.of("-fsyntax-only", "-w", "-MD", "-MF", "-"));
    return Depfile.parse(RawText.of(result.stdout()))
        .orElseThrow(() -> new Bypass(Reason.COMPILE_FAILED, "no list of dependencies"))
        .paths();
  }

  private static RunResult run(
      Unit unit, Runner runner, Set<Effect> dropped, List<String> options) {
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
    return ask(unit, runner, command);
  }

  private static RunResult ask(Unit unit, Runner runner, List<String> command) {
    RunResult result = runner.ask(unit.call().program(), command, List.of("LC_ALL=C"), "");
    if (!result.succeeded()) {
      throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
    }
    if (!result.isComplete()) {
      throw new Bypass(Reason.TOO_LARGE, "the preprocessed text");
    }
    return result;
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
