package dev.once.agent.autopch;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;

/** Runs a compiler from the agent, in a call's directory, where no launcher can be asked to. */
record AgentRunner(PchFolder folder, Call call) implements Runner {
  @Override
  public RunResult askIn(
      String directory,
      String program,
      List<String> arguments,
      List<String> changes,
      String stdin) {
    try (Scratch scratch = folder.scratch();
        BackgroundRunner runner = new BackgroundRunner()) {
      Files.write(scratch.path("in"), RawText.bytes(stdin));
      return runner.run(
          new Call(
              program,
              arguments,
              directory.isEmpty() ? call.directory() : directory,
              call.environment(),
              call.terminal()),
          changes,
          scratch,
          "in");
    } catch (IOException e) {
      throw new Bypass(Reason.CACHE_UNAVAILABLE, String.valueOf(e.getMessage()));
    }
  }
}
