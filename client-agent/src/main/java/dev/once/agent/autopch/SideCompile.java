package dev.once.agent.autopch;

import com.google.protobuf.ByteString;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.family.Unit;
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
 */
public record SideCompile(Optional<ByteString> object, boolean clean) {
  private static final String OUTPUT = "once-unit.o";

  /** The first options load a PCH, or are empty. The others follow the unit's own. */
  static SideCompile run(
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
    return of(result, scratch.rawPath(OUTPUT));
  }

  /** From any compile that wrote its object to this path. */
  public static SideCompile of(RunResult run, String object) throws IOException {
    return new SideCompile(
        run.succeeded() ? Optional.of(FileDigests.compute(object)) : Optional.empty(),
        run.isClean());
  }

  /**
   * For one with a PCH. That it says more than the plain one does no harm, since a caller is then
   * given a plain compile.
   */
  public boolean canStandFor(SideCompile plain) {
    return object.equals(plain.object) && (plain.clean || !clean);
  }
}
