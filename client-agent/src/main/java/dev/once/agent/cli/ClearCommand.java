package dev.once.agent.cli;

import dev.once.agent.call.settings.Setting;
import dev.once.agent.os.RawText;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    name = "clear",
    description = "Delete every result in the local cache. The server keeps its own.")
final class ClearCommand extends Subcommand {
  @Override
  public Integer call() throws InterruptedException {
    if (!context().settings().errors().isEmpty()) {
      throw new CommandFailure(context().settings().errors().get(0));
    }
    // Uploads read from the local cache.
    context().flushOwnWork().forEach(this::warn);
    try {
      context().services().compiles().clear(context().cacheDirectory());
    } catch (IOException e) {
      throw context().unusable(e);
    }
    out().println("Cleared " + RawText.printable(context().settings().get(Setting.DIR)));
    return 0;
  }
}
