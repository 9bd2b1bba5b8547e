package dev.once.agent.preamble;

import dev.once.agent.invocation.Effect;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.os.RawText;
import dev.once.agent.pch.ClangPch;
import dev.once.agent.scan.PreprocessedText;
import dev.once.agent.scan.Unit;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Makes one automatic PCH, in the background, and checks that it stands for what the unit has. */
final class PchBuild {
  private final Unit unit;
  private final Preamble preamble;
  private final String code;
  private final List<String> entered;

  /** The unit's view must hold just what the preamble reads. */
  PchBuild(Unit unit, Preamble preamble, PreprocessedText text) {
    this.unit = unit;
    this.preamble = preamble;
    code = withoutBlanks(text.code().substring(0, preamble.codeSize()));
    entered =
        text.entriesBefore(
            unit.invocation().source(),
            preamble.includes().get(preamble.includes().size() - 1).line());
  }

  /** Returns the time that it took, or throws to say why there can be no such PCH. */
  long run(Scratch scratch, BackgroundRunner runner) throws IOException {
    Files.write(scratch.path("preamble.h"), RawText.bytes(preamble.source()));
    // Clang checks that a PCH's files still exist, except for standard input, which GCC refuses.
    boolean clang = unit.toolchain().isClang();
    String input = clang ? "-" : scratch.rawPath("preamble.h");

    RunResult preprocessed = compile(scratch, runner, List.of("-E", "-x", "c++", input));
    PreprocessedText text = new PreprocessedText(preprocessed.stdout());
    if (!withoutBlanks(text.code()).equals(code) || !sameFiles(text.entries())) {
      throw new IOException("alone, it preprocesses to something else");
    }

    List<String> options = new ArrayList<>(clang ? ClangPch.WITHOUT_TIMES : List.of());
    options.addAll(List.of("-c", "-x", "c++-header", input, "-o", scratch.rawPath("result")));
    long millis = compile(scratch, runner, options).millis();
    if (clang
        && !Arrays.equals(
            emitted(scratch, runner, List.of()),
            emitted(scratch, runner, List.of("-include-pch", scratch.rawPath("result"))))) {
      throw new IOException("with a PCH, its definitions are emitted in another order");
    }
    return millis;
  }

  /**
   * The unoptimised code of the preamble alone. Clang hands a PCH's definitions to its code
   * generator outermost scope first, which need not be the order in which they were written.
   */
  private byte[] emitted(Scratch scratch, BackgroundRunner runner, List<String> pchOptions)
      throws IOException {
    List<String> options = new ArrayList<>(pchOptions);
    options.addAll(
        List.of(
            "-w",
            "-g0",
            "-S",
            "-emit-llvm",
            "-Xclang",
            "-disable-llvm-passes",
            "-x",
            "c++",
            "-",
            "-o",
            "-"));
    return compile(scratch, runner, options).stdout();
  }

  /** The source itself is not in the PCH, and may well be edited meanwhile. */
  boolean inputsChanged() {
    return unit.files().findChangeExcept(unit.invocation().source()).isPresent();
  }

  private RunResult compile(Scratch scratch, BackgroundRunner runner, List<String> options)
      throws IOException {
    List<String> command = unit.invocation().commandForOtherOutput(Set.of(Effect.LANGUAGE));
    if (!preamble.sourceDirectory().isEmpty()) {
      command.addAll(1, List.of("-iquote", preamble.sourceDirectory()));
    }
    command.addAll(preamble.commonOptions(unit));
    command.addAll(options);
    RunResult result =
        runner.run(unit.call().withArguments(command), List.of(), scratch, "preamble.h");
    if (!result.succeeded() || result.stderr().length > 0) {
      throw new IOException("it does not compile silently: " + result.complaint());
    }
    return result;
  }

  private boolean sameFiles(List<String> alone) {
    return distinctNames(alone).equals(distinctNames(entered));
  }

  private List<String> distinctNames(List<String> names) {
    boolean dotsDiffer = preamble.gainsLeadingDot() || unit.toolchain().isClang();
    return names.stream()
        .map(name -> dotsDiffer ? name.replaceFirst("^(\\./)+", "") : name)
        .distinct()
        .toList();
  }

  private static String withoutBlanks(String code) {
    return code.replace("\n", "");
  }
}
