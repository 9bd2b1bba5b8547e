package dev.once.agent.toolchain;

import dev.once.agent.invocation.DriverCommands;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.launcher.Runner;
import java.util.ArrayList;
import java.util.List;

/** A unit behind a wrapper is keyed on a run of {@code -E}, which the wrapper may treat apart. */
public final class WrapperCheck {
  private WrapperCheck() {}

  /**
   * Whether the wrapper gives this other command the same macros and search path as the compile.
   * Options in {@code added} are the caller's own doing.
   */
  public static boolean treatsAlike(
      Toolchain toolchain, List<String> other, List<String> added, Call call, Runner runner) {
    List<String> command = new ArrayList<>(other);
    command.add(1, "-###");
    RunResult result = runner.ask(call.program(), command, List.of("LC_ALL=C"), "");
    List<String> options =
        new DriverCommands(DriverReport.parse(result.stderr()).expansion(), true)
            .preprocessorOptions();
    options.removeAll(added);
    return result.succeeded() && options.equals(toolchain.commands().preprocessorOptions());
  }
}
