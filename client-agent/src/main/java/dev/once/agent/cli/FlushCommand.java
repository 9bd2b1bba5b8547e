package dev.once.agent.cli;

import picocli.CommandLine.Command;

@Command(
    name = "flush",
    description = "Wait for uploads. If the server is down, warn and still succeed.")
final class FlushCommand extends Subcommand {
  @Override
  public Integer call() throws InterruptedException {
    context().flush().forEach(this::warn);
    return 0;
  }
}
