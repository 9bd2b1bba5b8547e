package dev.once.agent.cli;

import dev.once.agent.daemon.Agent;
import java.io.IOException;
import java.time.temporal.ChronoUnit;
import picocli.CommandLine.Command;

@Command(
    name = "agent",
    description = "Control the background process. It starts and exits by itself.",
    subcommands = {AgentCommand.Start.class, AgentCommand.Status.class, AgentCommand.Stop.class})
final class AgentCommand {
  private static final String NOT_RUNNING = "The agent is not running.";

  private AgentCommand() {}

  private static String describe(Agent agent) {
    return "The agent is running: pid %d, version %s, since %s."
        .formatted(
            ProcessHandle.current().pid(),
            OnceCommand.version(),
            agent.started().truncatedTo(ChronoUnit.SECONDS));
  }

  @Command(
      name = "start",
      description = "Start the agent, and have it connect and fetch for a build here.")
  static final class Start extends Subcommand {
    @Override
    public Integer call() {
      out().println(describe(context().requireResident().agent()));
      context().settings().messages().forEach(this::warn);
      try {
        context().cacheDirectory().expectBuild(context().settings());
      } catch (IOException e) {
        throw context().unusable(e);
      }
      return 0;
    }
  }

  @Command(name = "status", description = "Say whether the agent runs; exit with 3 if not.")
  static final class Status extends Subcommand {
    @Override
    public Integer call() {
      out()
          .println(
              context().resident().map(resident -> describe(resident.agent())).orElse(NOT_RUNNING));
      return context().resident().isPresent() ? 0 : 3;
    }
  }

  @Command(name = "stop", description = "Finish uploads, then stop the agent.")
  static final class Stop extends Subcommand {
    @Override
    public Integer call() throws InterruptedException {
      if (context().resident().isPresent()) {
        context().requireResident().agent().stop().forEach(this::warn);
      }
      out().println(context().resident().isPresent() ? "The agent has stopped." : NOT_RUNNING);
      return 0;
    }
  }
}
