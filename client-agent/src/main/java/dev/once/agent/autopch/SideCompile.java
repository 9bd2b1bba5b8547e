package dev.once.agent.autopch;

import com.google.protobuf.ByteString;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A real unit compiled into a scratch directory, for comparing what it gives with and without a
 * PCH.
 *
 * @param object its digest, if the compile succeeded
 * @param shown what the caller would see, unless the unit would be compiled again without its PCH
 */
record SideCompile(Optional<ByteString> object, Optional<String> shown) {
  private static final String OUTPUT = "once-unit.o";

  /** The options follow the unit's own. */
  static SideCompile plain(
      Unit unit, List<String> comparing, Scratch scratch, BackgroundRunner runner)
      throws IOException {
    return of(run(unit, List.of(), comparing, scratch, runner), scratch.rawPath(OUTPUT));
  }

  static SideCompile precompiled(
      PchRequest miss,
      Preamble preamble,
      String pch,
      List<String> comparing,
      Scratch scratch,
      BackgroundRunner runner)
      throws IOException {
    Unit unit = miss.unit();
    RunResult run =
        run(unit, unit.family().autoPchForm().optionsToLoad(pch), comparing, scratch, runner);
    return new SideCompile(
        of(run, scratch.rawPath(OUTPUT)).object, PchWarnings.asPlain(miss, preamble, run));
  }

  private static RunResult run(
      Unit unit, List<String> pch, List<String> comparing, Scratch scratch, BackgroundRunner runner)
      throws IOException {
    List<String> command = unit.invocation().commandForOtherOutput(Set.of());
    command.addAll(1, pch);
    command.addAll(comparing);
    command.addAll(List.of("-c", unit.invocation().source(), "-o", scratch.rawPath(OUTPUT)));
    RunResult result = runner.run(unit.call().withArguments(command), scratch);
    if (!result.exitedByItself()) {
      throw new IOException("the compiler was killed");
    }
    return result;
  }

  /** From any plain compile that wrote its object to this path. */
  static SideCompile of(RunResult run, String object) throws IOException {
    return new SideCompile(
        run.succeeded() ? Optional.of(FileDigests.compute(object)) : Optional.empty(),
        Optional.of(RawText.of(run.stdout()) + RawText.of(run.stderr())));
  }

  /** For one with a PCH. What no caller would be shown does no harm. */
  boolean canStandFor(SideCompile plain) {
    return object.equals(plain.object) && (shown.isEmpty() || shown.equals(plain.shown));
  }
}
