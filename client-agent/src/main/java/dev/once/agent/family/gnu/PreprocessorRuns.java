package dev.once.agent.family.gnu;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the compiler over one unit to see what it reads, mostly with {@code -E}. */
record PreprocessorRuns(GnuFamily family, Unit unit, Runner runner) {
  /** The list of files follows the text, so this also shows that the text is whole. */
  private static final String DEPFILE_TARGET = "once-depfile-target";

  private static final Map<String, String> MARKERS =
      ImmutableMap.of(
          "__DATE__",
          PreprocessorRun.DATE,
          "__TIME__",
          PreprocessorRun.CLOCK,
          "__TIMESTAMP__",
          PreprocessorRun.FILE_TIME);
  private static final List<String> LISTING_FILES = List.of("-MF", "-", "-MT", DEPFILE_TARGET);

  private static final Pattern TIME_WARNING =
      Pattern.compile("prevent reproducible builds|macro is not reproducible");
  private static final String SHOWING_DEFINITIONS = "-dD";

  PreprocessorRun make(PreprocessorRun.Kind kind) {
    List<String> loadingPch = family.optionsToPreprocessPch();
    return switch (kind) {
      case PLAIN -> plain();
      case TIMELESS -> warningOfTime(Effect.WRITES_BESIDE, List.of("-fsyntax-only"));
      case BESIDE_PCH ->
          loadingPch.isEmpty() ? plain() : warningOfTime(Set.of(), with(loadingPch, "-E"));
      case UNSCANNED -> markingTime(Set.of(), withDefinitions(with(loadingPch, "-E", "-MD")));
      // The output is closed before the files are listed, so the two cannot both be "-".
      case COMPILED ->
          warningOfTime(
              Effect.WRITES_BESIDE, List.of("-S", "-o", "/dev/stdout", "-fno-lto", "-g0"));
      case COMPILED_BESIDE_PCH ->
          warningOfTime(Effect.WRITES_BESIDE, List.of("-S", "-o", "/dev/stdout", "-fno-lto"));
      case FILES_READ -> markingTime(Effect.WRITES_BESIDE, List.of("-fsyntax-only", "-w", "-MD"));
    };
  }

  private static List<String> with(List<String> options, String... first) {
    return Stream.concat(Stream.of(first), options.stream()).toList();
  }

  private PreprocessorRun plain() {
    if (!unit.invocation().language().needsPreprocessing()) {
      byte[] text =
          unit.invocation().language() == Language.PRECOMPILED_MODULE
              ? new byte[0]
              : unit.files().file(unit.invocation().source()).read();
      return new PreprocessorRun(
          List.of(),
          new RunResult(0, 0, true, text, new byte[0]),
          new PreprocessedText(text),
          Optional.empty());
    }
    Invocation invocation = unit.invocation();
    List<String> options = new ArrayList<>(List.of("-E"));
    invocation
        .all(Effect.DEPFILE)
        .forEach(option -> options.add(option.name().endsWith("-MMD") ? "-MMD" : "-MD"));
    if (invocation.has(Effect.DEPFILE)) {
      invocation.all(Effect.DEPFILE_STYLE).stream()
          .filter(option -> option.name().endsWith("-MP"))
          .forEach(option -> options.add("-MP"));
    } else {
      options.add("-MD");
    }
    return markingTime(Set.of(), withDefinitions(options));
  }

  private List<String> withDefinitions(List<String> options) {
    return unit.invocation().language().isAssembly() ? options : with(options, SHOWING_DEFINITIONS);
  }

  private PreprocessorRun markingTime(Set<Effect> dropped, List<String> options) {
    List<String> all = new ArrayList<>(options);
    all.addAll(timeMarkers(unit.invocation()));
    all.addAll(family.optionsToPreprocess(unit.invocation()));
    return run(dropped, all);
  }

  /** Options for {@code -E} that make the time macros show, however a unit comes to spell them. */
  static List<String> timeMarkers(Invocation invocation) {
    List<String> options = new ArrayList<>(List.of("-Wno-builtin-macro-redefined"));
    for (String name : MARKERS.keySet()) {
      if (invocation.values(Effect.DEFINE).stream()
              .noneMatch(value -> value.equals(name) || value.startsWith(name + "="))
          && !invocation.values(Effect.UNDEFINE).contains(name)) {
        options.add("-D" + name + "=\"" + MARKERS.get(name) + "\"");
      }
    }
    return options;
  }

  /**
   * Loading a PCH resets the time macros, so markers would not show. The compiler's own warning
   * does, once it is the only one and is on for system headers too.
   */
  private PreprocessorRun warningOfTime(Set<Effect> dropped, List<String> options) {
    PreprocessorRun preprocessed =
        run(
            Sets.union(dropped, Set.of(Effect.WARNING_POLICY)),
            with(options, "-MD", "-Wdate-time", "-Wsystem-headers", "-fmessage-length=0"));
    if (TIME_WARNING.matcher(RawText.of(preprocessed.diagnostics())).find()) {
      throw new Bypass(Reason.TIME, "a time macro beside a precompiled header or a target pragma");
    }
    return preprocessed;
  }

  private PreprocessorRun run(Set<Effect> dropped, List<String> options) {
    Invocation invocation = unit.invocation();
    List<String> command =
        invocation.commandForOtherOutput(Sets.union(dropped, Set.of(Effect.UNPROBED)));
    command.addAll(invocation.syntax().options(options));
    command.addAll(invocation.syntax().options(LISTING_FILES));
    // A module's interface would be a second target.
    if (invocation.has(Effect.ENABLES_MODULES)) {
      command.add("-Mno-modules");
    }
    command.addAll(invocation.syntax().input(invocation.source()));
    RunResult result =
        runner.ask(unit.call().program(), command, invocation.syntax().changes("LC_ALL=C"), "");
    if (!result.succeeded()) {
      throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
    }
    if (!result.isComplete()) {
      throw new Bypass(
          Reason.TOO_LARGE,
          "the preprocessed text",
          RunResult.MAX_PRINTED < InputFile.MAX_SIZE ? Remedy.MORE_MEMORY : Remedy.NONE);
    }
    String output = RawText.of(result.stdout());
    int start = output.lastIndexOf(DEPFILE_TARGET + ":");
    if (start < 0 || !output.endsWith("\n")) {
      throw new Bypass(
          Reason.UNKNOWN_COMPILER, unit.call().program() + " cut its preprocessed text short");
    }
    return new PreprocessorRun(
        command,
        result,
        new PreprocessedText(
            Arrays.copyOf(result.stdout(), start), !options.contains(SHOWING_DEFINITIONS)),
        Depfile.parse(output.substring(start)));
  }
}
